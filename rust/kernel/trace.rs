// SPDX-License-Identifier: GPL-2.0

//! The tracepoints of `tracepoints.h`, for `cec_core` alone. `node` is the N of `/dev/cecN`.

use crate::bindings;

/// A frame has been received.
#[inline]
pub fn received(node: u32, frame: &[u8]) {
    // SAFETY: `frame` has at least as many bytes as its length cut to a byte.
    unsafe { bindings::cec_trace_received(node, frame.as_ptr(), frame.len() as u8) };
}

/// A transmit has ended, with these `CEC_TX_STATUS_` bits.
pub fn sent(node: u32, frame: &[u8], sequence: u32, status: u8) {
    // SAFETY: As in `received`.
    unsafe { bindings::cec_trace_sent(node, frame.as_ptr(), frame.len() as u8, sequence, status) };
}

/// The addresses have changed.
pub fn state(node: u32, phys_addr: u16, log_addr_mask: u16) {
    // SAFETY: It has no requirement.
    unsafe { bindings::cec_trace_state(node, phys_addr, log_addr_mask) };
}
