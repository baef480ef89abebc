/* SPDX-License-Identifier: GPL-2.0 */
/* The tracepoints, which only C can define. */

#undef TRACE_SYSTEM
#define TRACE_SYSTEM cec

#if !defined(CEC_TRACEPOINTS_H) || defined(TRACE_HEADER_MULTI_READ)
#define CEC_TRACEPOINTS_H

#include <linux/tracepoint.h>

TRACE_EVENT(cec_received,
	TP_PROTO(u32 node, const u8 *frame, u8 len),
	TP_ARGS(node, frame, len),
	TP_STRUCT__entry(
		__field(u32, node)
		__dynamic_array(u8, frame, len)
	),
	TP_fast_assign(
		__entry->node = node;
		memcpy(__get_dynamic_array(frame), frame, len);
	),
	TP_printk("cec%u frame=%s", __entry->node,
		  __print_hex_str(__get_dynamic_array(frame), __get_dynamic_array_len(frame)))
);

TRACE_EVENT(cec_sent,
	TP_PROTO(u32 node, const u8 *frame, u8 len, u32 sequence, u8 status),
	TP_ARGS(node, frame, len, sequence, status),
	TP_STRUCT__entry(
		__field(u32, node)
		__dynamic_array(u8, frame, len)
		__field(u32, sequence)
		__field(u8, status)
	),
	TP_fast_assign(
		__entry->node = node;
		memcpy(__get_dynamic_array(frame), frame, len);
		__entry->sequence = sequence;
		__entry->status = status;
	),
	TP_printk("cec%u frame=%s sequence=%u status=0x%02x", __entry->node,
		  __print_hex_str(__get_dynamic_array(frame), __get_dynamic_array_len(frame)),
		  __entry->sequence, __entry->status)
);

TRACE_EVENT(cec_state,
	TP_PROTO(u32 node, u16 phys_addr, u16 log_addr_mask),
	TP_ARGS(node, phys_addr, log_addr_mask),
	TP_STRUCT__entry(
		__field(u32, node)
		__field(u16, phys_addr)
		__field(u16, log_addr_mask)
	),
	TP_fast_assign(
		__entry->node = node;
		__entry->phys_addr = phys_addr;
		__entry->log_addr_mask = log_addr_mask;
	),
	TP_printk("cec%u phys_addr=0x%04x log_addr_mask=0x%04x", __entry->node,
		  __entry->phys_addr, __entry->log_addr_mask)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE tracepoints
#include <trace/define_trace.h>
