/* SPDX-License-Identifier: GPL-2.0 */
/* The tracepoints as functions, which Rust can call. */

#include <linux/types.h>

void cec_trace_received(u32 node, const u8 *frame, u8 len);
void cec_trace_sent(u32 node, const u8 *frame, u8 len, u32 sequence, u8 status);
void cec_trace_state(u32 node, u16 phys_addr, u16 log_addr_mask);
