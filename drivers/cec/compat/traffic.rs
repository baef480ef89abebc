// SPDX-License-Identifier: GPL-2.0

//! The calls by which a driver sends frames and reports what happens on its lines.

use crate::{
    bindings::{cec_adapter, cec_msg, ktime_t},
    shim::Shim,
};
use cec_core::{uapi, Line, TxReport, TxStatus};
use kernel::{error::from_result, prelude::*};

/// # Safety
///
/// As for [`Shim::from_raw`].
unsafe fn line_changed(raw: *mut cec_adapter, line: Line, high: bool, missed: bool, at: ktime_t) {
    // SAFETY: By the function's requirement.
    if let Some(shim) = unsafe { Shim::from_raw(raw) } {
        shim.adapter.line_changed(line, high, at as u64, missed);
    }
}

c_api! {
    /// Sends a frame of the driver's own, and puts the result in `msg`.
    fn cec_transmit_msg(raw: *mut cec_adapter, msg: *mut cec_msg, block: bool) -> c_int {
        // SAFETY: By this function's requirement.
        let (shim, msg) = unsafe { (Shim::from_raw(raw), &mut *msg) };
        from_result(|| {
            let (shim, request) = (shim.ok_or(ENODEV)?, uapi::request_from(msg));
            *msg = uapi::msg_from(&match block {
                true => shim.adapter.transmit_and_wait(&request)?,
                false => shim.adapter.transmit_now(&request)?,
            });
            Ok(0)
        })
    }

    /// Reports the result of any number of attempts.
    fn cec_transmit_done_ts(
        raw: *mut cec_adapter,
        status: u8,
        arb_lost: u8,
        nack: u8,
        low_drive: u8,
        error: u8,
        at: ktime_t,
    ) {
        // SAFETY: By this function's requirement.
        let Some(shim) = (unsafe { Shim::from_raw(raw) }) else { return };
        // Drivers count on this wait for `adap_transmit` to return.
        let _handover = shim.handover.lock();
        let Some(transmit) = shim.hardware.lock().transmit.take() else { return };
        let status = TxStatus::from_bits(status);
        transmit.complete_at(TxReport { status, arb_lost, nack, low_drive, error }, at as u64);
    }

    /// Reports the result of one attempt.
    fn cec_transmit_attempt_done_ts(raw: *mut cec_adapter, status: u8, at: ktime_t) {
        let faults = [TxStatus::ARB_LOST, TxStatus::NACK, TxStatus::LOW_DRIVE, TxStatus::ERROR];
        let [arb_lost, nack, low_drive, error] =
            faults.map(|fault| TxStatus::from_bits(status).has(fault).into());
        // SAFETY: By this function's requirement.
        unsafe { cec_transmit_done_ts(raw, status, arb_lost, nack, low_drive, error, at) };
    }

    /// Reports a received frame.
    fn cec_received_msg_ts(raw: *mut cec_adapter, msg: *mut cec_msg, at: ktime_t) {
        // SAFETY: By this function's requirement.
        let (shim, frame) = unsafe { (Shim::from_raw(raw), uapi::frame_from(&*msg)) };
        let Some(shim) = shim else { return };
        let (adapter, at) = (&shim.adapter, at as u64);
        match frame {
            None => adapter.receive_failed("the driver gave an impossible length"),
            Some(frame) if shim.ops().received.is_none() => adapter.received_at(&frame, at),
            Some(frame) => adapter.received_and_offered_now(&frame, at, &|message| shim.offer(message)),
        }
    }

    /// Reports a change of the CEC wire's level.
    fn cec_queue_pin_cec_event(raw: *mut cec_adapter, high: bool, missed: bool, at: ktime_t) {
        // SAFETY: By this function's requirement.
        unsafe { line_changed(raw, Line::Cec, high, missed, at) };
    }

    /// Reports a change of the hotplug line's level.
    fn cec_queue_pin_hpd_event(raw: *mut cec_adapter, high: bool, at: ktime_t) {
        // SAFETY: By this function's requirement.
        unsafe { line_changed(raw, Line::Hotplug, high, false, at) };
    }

    /// Reports a change of the 5 V line's level.
    fn cec_queue_pin_5v_event(raw: *mut cec_adapter, high: bool, at: ktime_t) {
        // SAFETY: By this function's requirement.
        unsafe { line_changed(raw, Line::Power, high, false, at) };
    }
}
