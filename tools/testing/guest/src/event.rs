// SPDX-License-Identifier: GPL-2.0

//! Events, decoded.

use crate::uapi::*;

/// What happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The physical address and the mask of logical addresses.
    State(u16, u16),
    /// So many messages were dropped.
    LostMessages(u32),
    /// One of the `CEC_EVENT_PIN_` events.
    Pin(u32),
}

impl cec_event {
    /// What happened.
    pub fn decode(&self) -> Event {
        match self.event {
            CEC_EVENT_STATE_CHANGE => {
                Event::State(self.state().phys_addr, self.state().log_addr_mask)
            }
            CEC_EVENT_LOST_MSGS => Event::LostMessages(self.payload()[0]),
            pin => Event::Pin(pin),
        }
    }

    /// The payload of a state change.
    pub fn state(&self) -> cec_event_state_change {
        // SAFETY: Events start out zeroed, and any bytes are valid for any member.
        unsafe { self.__bindgen_anon_1.state_change }
    }

    /// The whole payload.
    pub fn payload(&self) -> [u32; 16] {
        // SAFETY: Events start out zeroed, and any bytes are valid for any member.
        unsafe { self.__bindgen_anon_1.raw }
    }
}
