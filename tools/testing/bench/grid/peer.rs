// SPDX-License-Identifier: GPL-2.0

//! The kernel's pin engine, as an engine on the simulated wire.

use cec_protocol::{
    pin::{Port, Report},
    Frame, Outcome,
};
use host_models::{board::NodePort, wire::Poller};
use std::{cell::Cell, ffi::c_void, rc::Rc, slice};

/// `struct board`.
#[repr(C)]
struct Board<'a, 'b> {
    port: &'a mut NodePort<'b>,
    now: u64,
    is_high: extern "C" fn(&mut NodePort<'_>) -> bool,
    pull: extern "C" fn(&mut NodePort<'_>, bool),
    received: unsafe extern "C" fn(&mut NodePort<'_>, *const u8, u32),
    transmitted: extern "C" fn(&mut NodePort<'_>, u8),
}

// The port is opaque to C.
#[allow(improper_ctypes)]
extern "C" {
    fn peer_new(board: &mut Board<'_, '_>, address: u8) -> *mut c_void;
    fn peer_free(adapter: *mut c_void);
    fn peer_transmit(adapter: *mut c_void, bytes: *const u8, len: u32);
    fn peer_timer(board: &mut Board<'_, '_>, adapter: *mut c_void) -> u64;
}

extern "C" fn is_high(port: &mut NodePort<'_>) -> bool {
    port.is_high()
}

extern "C" fn pull(port: &mut NodePort<'_>, low: bool) {
    port.pull(low);
}

/// # Safety
///
/// `bytes` must be valid for `len`.
unsafe extern "C" fn received(port: &mut NodePort<'_>, bytes: *const u8, len: u32) {
    // SAFETY: By the function's requirement.
    let bytes = unsafe { slice::from_raw_parts(bytes, len as usize) };
    port.report(Report::Received(Frame::new(bytes).unwrap()));
}

extern "C" fn transmitted(port: &mut NodePort<'_>, status: u8) {
    let outcome = if status == 1 {
        Outcome::Sent
    } else {
        Outcome::Error
    };
    port.report(Report::Transmitted(outcome));
}

/// From `peer_new`.
struct Adapter(*mut c_void);

impl Drop for Adapter {
    fn drop(&mut self) {
        // SAFETY: It came from `peer_new`, and is not used again.
        unsafe { peer_free(self.0) };
    }
}

/// An engine with this logical address. It makes one attempt at each frame that is put in `outbox`.
pub fn new(address: u8, outbox: Rc<Cell<Option<Frame>>>) -> Poller {
    let mut adapter = None;
    Box::new(move |port| {
        let board = &mut Board {
            now: port.now(),
            port,
            is_high,
            pull,
            received,
            transmitted,
        };
        // SAFETY: The board lasts for these calls, the adapter is `peer_new`'s, and a frame has at
        // most the 16 bytes of a `cec_msg`.
        unsafe {
            let Adapter(adapter) =
                *adapter.get_or_insert_with(|| Adapter(peer_new(board, address)));
            if let Some(frame) = outbox.take() {
                peer_transmit(adapter, frame.bytes().as_ptr(), frame.len() as u32);
            }
            peer_timer(board, adapter)
        }
    })
}
