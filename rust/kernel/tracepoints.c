// SPDX-License-Identifier: GPL-2.0

#include "trace.h"

#define CREATE_TRACE_POINTS
#include "tracepoints.h"

void cec_trace_received(u32 node, const u8 *frame, u8 len)
{
	trace_cec_received(node, frame, len);
}

void cec_trace_sent(u32 node, const u8 *frame, u8 len, u32 sequence, u8 status)
{
	trace_cec_sent(node, frame, len, sequence, status);
}

void cec_trace_state(u32 node, u16 phys_addr, u16 log_addr_mask)
{
	trace_cec_state(node, phys_addr, log_addr_mask);
}
