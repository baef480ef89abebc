// SPDX-License-Identifier: GPL-2.0

//! System sleep.
//!
//! The host calls [`Adapter::prepare_for_sleep`] while every device still works, and
//! [`Adapter::wake_up`] once they all work again. In between it may have the hardware switched off,
//! with [`Adapter::set_suspended`].

use super::{pool::Owner, Adapter, Host, NEVER};
use crate::{timing::millis, Nanos, TxStatus};

/// How long queued frames have to go out: enough for three of the longest and a Standby.
const DRAIN_TIME: Nanos = millis(1_500);
/// How much longer the frame that is then on the wire may take.
const LAST_FRAME_TIME: Nanos = millis(450);

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Sleep {
    #[default]
    Awake,
    /// The queue is being emptied, until this time at most.
    Draining(Nanos),
    /// Programs' frames wait, because the hardware may not work and the addresses are in doubt.
    Asleep,
}

impl Sleep {
    pub(super) fn deadline(self) -> Nanos {
        match self {
            Self::Draining(until) => until,
            _ => NEVER,
        }
    }
}

impl<H: Host> Adapter<H> {
    pub(super) fn is_awake(&self) -> bool {
        self.sleep == Sleep::Awake
    }

    pub(super) fn is_asleep(&self) -> bool {
        self.sleep == Sleep::Asleep
    }

    /// Gives the queued frames 1.5 s to go out, and then aborts the rest. The host is woken when
    /// [`Self::is_ready_for_sleep`], which takes 2 s at most.
    pub fn prepare_for_sleep(&mut self) {
        self.sleep = Sleep::Draining(self.host.now() + DRAIN_TIME);
        self.doubts.suspect(self.addresses);
        self.notice_drained();
    }

    /// Whether every frame of a program or the driver has ended, and any Standby for the TV.
    pub fn is_ready_for_sleep(&self) -> bool {
        let is_draining = matches!(self.sleep, Sleep::Draining(_));
        (!is_draining || self.transfers.programs.is_empty())
            && !self.is_sending_for_program()
            && !self.tv.holds_up_sleep()
    }

    /// A frame has ended, which may be the last that a sleep waits for.
    pub(super) fn notice_drained(&mut self) {
        if !self.is_awake() && self.is_ready_for_sleep() {
            self.sleep = Sleep::Asleep;
            self.host.wake_adapter();
        }
    }

    pub(super) fn expire_sleep(&mut self, now: Nanos) {
        if self.sleep.deadline() <= now {
            self.sleep = Sleep::Asleep;
            self.stop_speaking_to_tv(now + LAST_FRAME_TIME);
            self.flush_programs();
            if self.is_sending_for_program() {
                self.abort_flight_by(now + LAST_FRAME_TIME);
            }
        }
    }

    /// Switches the hardware off for a system sleep, once the frame on the wire has ended, or back
    /// on with its addresses. Programs see no change, and queued frames wait.
    pub fn set_suspended(&mut self, suspended: bool) {
        if self.hardware.set_suspended(suspended) && !suspended {
            self.drop_stale_answers();
        }
        if suspended {
            self.recall_flight();
        }
    }

    fn drop_stale_answers(&mut self) {
        while let Some(slot) = {
            let mut queued = self.transfers.core.iter();
            queued.find(|slot| self.transfers[*slot].owner == Owner::Answer)
        } {
            self.transfers.core.retain(|queued| *queued != slot);
            self.cancel(slot, TxStatus::ABORTED);
        }
    }

    /// Programs the hardware anew, which may have lost its registers, and checks that no device has
    /// taken an address meanwhile. Does nothing without [`Self::prepare_for_sleep`].
    pub fn wake_up(&mut self) {
        if core::mem::take(&mut self.sleep) != Sleep::Awake {
            self.hardware.restart();
            self.review_if_due(self.host.now());
            self.tv.come_back(self.host.now());
            self.withdraw_outdated();
        }
    }
}
