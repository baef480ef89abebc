// SPDX-License-Identifier: GPL-2.0

//! The core's calls, passed on to a driver's `struct cec_adap_ops`.

use crate::{
    bindings::{cec_msg, seq_file, CEC_LOG_ADDR_INVALID, ENOMSG},
    shim::Shim,
};
use cec_core::{uapi, AdapterOps, LogAddrSet, Message, State, Transmit};
use cec_kernel::{
    debugfs::TextFile,
    work::{HasWork, Work},
};
use cec_protocol::text::BadLine;
use core::mem::replace;
use kernel::{error::to_result, prelude::*, seq_file::SeqFile};

/// Calls an operation, if the driver has it and the adapter has not been unregistered.
macro_rules! call {
    ($shim:expr, $operation:ident $(, $argument:expr)*) => {{
        let operation = $shim.ops().$operation.filter(|_| !$shim.is_unregistered());
        // SAFETY: By `Shim`'s invariant, and pointers among the arguments are valid for the call.
        operation.map(|operation| unsafe { operation($shim.raw() $(, $argument)*) })
    }};
}

pub(crate) fn raw_seq_file(file: &SeqFile) -> *mut seq_file {
    // `SeqFile` is a transparent wrapper.
    core::ptr::from_ref(file).cast_mut().cast()
}

impl Shim {
    /// Offers a received message to the driver, with no lock held. Returns whether it took it.
    pub(crate) fn offer(&self, message: &Message) -> bool {
        let mut msg = uapi::msg_from(message);
        call!(self, received, &raw mut msg).is_some_and(|result| result != -(ENOMSG as i32))
    }

    /// `None` takes all addresses away.
    fn add_address(&self, address: Option<u8>) -> Result {
        let address = address.unwrap_or(CEC_LOG_ADDR_INVALID as u8);
        to_result(call!(self, adap_log_addr, address).unwrap_or(0))
    }
}

impl AdapterOps for Shim {
    fn enable(&self, on: bool) -> Result {
        let _lock = self.lock();
        *self.hardware.lock() = Default::default();
        let _node = self.lock_node();
        // SAFETY: The field is valid, and `adap->lock` is held.
        let is_enabled = unsafe { (*self.raw()).is_enabled };
        // Unregistering may have overtaken the request to switch on.
        if on == is_enabled || on && self.is_unregistered() {
            return Ok(());
        }
        let enable = self.ops().adap_enable.ok_or(EINVAL)?;
        // SAFETY: By `Shim`'s invariant. The field is written under `adap->lock`.
        unsafe {
            let result = to_result(enable(self.raw(), on));
            (*self.raw()).is_enabled = on && result.is_ok();
            result
        }
    }

    /// A C driver can only add one address, or clear them all.
    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        let _lock = self.lock();
        let mut had = replace(&mut self.hardware.lock().addresses, addresses);
        // SAFETY: The field is valid, and `adap->lock` is held.
        let set_mask = |mask| unsafe { replace(&mut (*self.raw()).log_addrs.log_addr_mask, mask) };
        // Some drivers program this mask, which also has an address that is being checked.
        let claimed = set_mask(addresses.mask());
        let mut result = Ok(());
        if had.iter().any(|address| !addresses.contains(address)) {
            (result, had) = (self.add_address(None), LogAddrSet::EMPTY);
        }
        for address in addresses.iter().filter(|address| !had.contains(*address)) {
            result = result.and_then(|()| self.add_address(Some(address.get())));
        }
        set_mask(claimed);
        result
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        let _lock = self.lock();
        let _handover = self.handover.lock();
        let (attempts, signal_free) = (transmit.attempts(), transmit.signal_free().bit_periods());
        let msg = cec_msg {
            msg: *transmit.frame().padded(),
            len: transmit.frame().len() as u32,
            ..Default::default()
        };
        // SAFETY: It is written under `adap->lock`, and the driver's last frame has ended.
        unsafe { self.message.get().write(msg) };
        let result = call!(
            self,
            adap_transmit,
            attempts,
            signal_free,
            self.message.get()
        );
        to_result(result.ok_or(ENODEV)?)?;
        // In time for the result, which the driver can only report once the lock is free.
        self.hardware.lock().transmit = Some(transmit);
        Ok(())
    }

    fn timed_out(&self) {
        self.hardware.lock().transmit = None;
    }

    fn monitor_all(&self, on: bool) -> Result {
        let _lock = self.lock();
        to_result(call!(self, adap_monitor_all_enable, on).unwrap_or(0))
    }

    fn monitor_pin(&self, on: bool) -> Result {
        let _lock = self.lock();
        to_result(call!(self, adap_monitor_pin_enable, on).unwrap_or(0))
    }

    fn state_changed(&self, _: &State) {
        self.mirror_state();
    }

    fn configured(&self) {
        if self.ops().configured.is_some() {
            self.configured.queue();
        }
    }

    fn unconfigured(&self) {
        let _lock = self.lock();
        call!(self, adap_unconfigured);
    }

    fn cancelled(&self, message: &Message) {
        let _lock = self.lock();
        let msg = uapi::msg_from(message);
        call!(self, adap_nb_transmit_canceled, &raw const msg);
    }

    fn status(&self, out: &SeqFile) {
        let _lock = self.lock();
        call!(self, adap_status, raw_seq_file(out));
    }

    fn error_injection(&self) -> Option<&dyn TextFile> {
        let ops = self.ops();
        (ops.error_inj_show.is_some() && ops.error_inj_parse_line.is_some()).then_some(self)
    }
}

impl HasWork for Shim {
    fn work(&self) -> &Work<Self> {
        &self.configured
    }

    fn run(&self) {
        call!(self, configured);
    }
}

/// A driver's own error injection. It acts on each line as it reads it.
impl TextFile for Shim {
    fn show(&self, out: &SeqFile) -> Result {
        to_result(call!(self, error_inj_show, raw_seq_file(out)).unwrap_or(0))
    }

    fn store(&self, written: &[u8]) -> Result {
        for (text, number) in written.split(|byte| *byte == b'\n').zip(1..) {
            let text = text.trim_ascii();
            if matches!(text, [] | [b'#', ..]) {
                continue;
            }
            let mut line = KVec::new();
            line.extend_from_slice(text, GFP_KERNEL)?;
            line.push(0, GFP_KERNEL)?;
            if call!(self, error_inj_parse_line, line.as_mut_ptr()) != Some(true) {
                let problem = "the driver does not understand it";
                return Err(cec_core::bad_line(
                    "error-inj",
                    BadLine {
                        number,
                        text,
                        problem,
                    },
                ));
            }
        }
        Ok(())
    }
}
