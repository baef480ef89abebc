// SPDX-License-Identifier: GPL-2.0

//! The life of a transmit: how it is accepted, moves to its handle, and ends.

use super::{
    pool::{Home, Owner, Place, Pool, Slot, Stage, Transfer, WaitRoom, MAX_AWAITED_REPLIES},
    Adapter, Host, Note,
};
use crate::{HandleId, Message, Refusal, TxReport, TxStatus};

/// Entitles a blocked caller to the result of its transmit.
#[derive(Debug)]
pub struct Ticket(pub(super) Place);

impl<H: Host> Adapter<H> {
    pub(super) fn pool(&mut self, home: Home) -> Option<&mut Pool<H::Buffer<Transfer>>> {
        match home {
            None => Some(&mut self.transfers.pool),
            Some(id) => self.host.handle(id)?.waits.as_mut(),
        }
    }

    pub(super) fn transfer(&mut self, place: Place) -> Option<&mut Transfer> {
        Some(&mut self.pool(place.home)?[place.slot])
    }

    pub(super) fn inspect_pool(&self, home: Home) -> Option<&Pool<H::Buffer<Transfer>>> {
        match home {
            None => Some(&self.transfers.pool),
            Some(id) => self.host.inspect_handle(id)?.waits.as_ref(),
        }
    }

    pub(super) fn inspect(&self, place: Place) -> Option<&Transfer> {
        Some(&self.inspect_pool(place.home)?[place.slot])
    }

    /// Numbers and queues the frame of a program or the driver. Returns where its result will be.
    pub(super) fn accept(
        &mut self,
        message: &mut Message,
        handle: Option<HandleId>,
        blocking: bool,
    ) -> Result<Place, Refusal> {
        let owner = handle.map_or(Owner::Driver, Owner::Handle);
        let mut transfer = Transfer::new(*message, owner, blocking);
        let mut own_pool = None;
        if message.timeout_ms != 0 {
            own_pool = handle.and_then(|id| self.host.handle(id)?.waits.as_mut());
            match &own_pool {
                Some(pool) if pool.len() >= MAX_AWAITED_REPLIES => {
                    return Err(Refusal::TooManyWaits)
                }
                Some(_) => {}
                None => transfer.wait_room = WaitRoom::Adapter,
            }
        }
        let slot = self.transfers.enqueue(transfer)?;
        message.sequence = self.transfers[slot].message.sequence;
        let Some(pool) = own_pool else {
            return Ok(Place::in_adapter(slot));
        };
        transfer.stage = Stage::Reserved(slot);
        let reserved = pool.store(transfer);
        self.transfers[slot].wait_room = WaitRoom::Handle(reserved);
        Ok(Place {
            home: handle,
            slot: reserved,
        })
    }

    /// Moves a transmit that is done with the wire to the place reserved for it, if it has one.
    fn leave_wire(&mut self, slot: Slot) -> Place {
        let transfer = &self.transfers[slot];
        let (Owner::Handle(id), WaitRoom::Handle(reserved)) = (transfer.owner, transfer.wait_room)
        else {
            return Place::in_adapter(slot);
        };
        let place = Place {
            home: Some(id),
            slot: reserved,
        };
        let transfer = *transfer;
        self.transfers.release(slot);
        if let Some(reserved) = self.transfer(place) {
            *reserved = transfer;
        }
        place
    }

    /// Where the transmit is now, whose result will be at `place`.
    fn locate(&mut self, place: Place) -> Place {
        match self.transfer(place).map(|transfer| transfer.stage) {
            Some(Stage::Reserved(slot)) => Place::in_adapter(slot),
            _ => place,
        }
    }

    fn release(&mut self, place: Place) {
        match place.home {
            None => _ = self.transfers.release(place.slot),
            home => _ = self.pool(home).map(|pool| pool.release(place.slot)),
        }
    }

    /// Nobody wants the result of this unsent frame, or the reply to it.
    fn orphan(&mut self, slot: Slot) {
        let owner = core::mem::replace(&mut self.transfers[slot].owner, Owner::Nobody);
        self.transfers[slot].blocking = false;
        if let (Owner::Handle(id), WaitRoom::Handle(slot)) =
            (owner, self.transfers.forgo_reply(slot))
        {
            self.release(Place {
                home: Some(id),
                slot,
            });
        }
    }

    /// The result of a blocking transmit, or the ticket back if it has not ended.
    pub fn collect(&mut self, ticket: Ticket) -> Result<Message, Ticket> {
        let finished = self
            .transfer(ticket.0)
            .filter(|t| t.stage == Stage::Finished);
        let Some(message) = finished.map(|transfer| transfer.message) else {
            return Err(ticket);
        };
        self.release(ticket.0);
        Ok(message)
    }

    /// Takes a transmit back without trace, or returns the ticket if the frame may already have
    /// been on the wire.
    pub fn take_back(&mut self, ticket: Ticket) -> Result<(), Ticket> {
        let place = self.locate(ticket.0);
        let is_untried = |t: &mut Transfer| t.stage == Stage::Queued && t.failed_attempts == 0;
        if !self.transfer(place).is_some_and(is_untried) {
            return Err(ticket);
        }
        self.orphan(place.slot);
        self.unqueue(place.slot);
        self.release(place);
        Ok(())
    }

    /// Calls a transmit off, as far as that is possible, for a caller that will not collect it.
    pub fn abandon(&mut self, ticket: Ticket) {
        let place = self.locate(ticket.0);
        let Some(transfer) = self.transfer(place) else {
            return;
        };
        match transfer.stage {
            Stage::Queued => {
                self.orphan(place.slot);
                self.unqueue(place.slot);
                self.cancel(place.slot, TxStatus::ABORTED);
            }
            Stage::Flying => {
                self.orphan(place.slot);
                self.abort_flight();
            }
            Stage::AwaitingReply => self.abandon_wait(place),
            Stage::Finished => self.release(place),
            Stage::Free(_) | Stage::Reserved(_) | Stage::Cancelled => {}
        }
    }

    fn unqueue(&mut self, slot: Slot) {
        self.transfers.programs.retain(|queued| *queued != slot);
        self.host.wake_adapter();
    }

    /// The handle is being closed, so no call of its own is blocked. Returns whether that is done,
    /// which it is unless `may_go_on` has stopped it.
    pub(super) fn disown_transfers(&mut self, id: HandleId, may_go_on: fn(&H) -> bool) -> bool {
        if !self
            .host
            .handle(id)
            .is_some_and(|handle| handle.has_transmitted)
        {
            return true;
        }
        let owner = Owner::Handle(id);
        while let Some(slot) = {
            let queued = self.transfers.programs.iter();
            let mut unsent = queued.chain(self.wire.slot_in_flight());
            unsent.find(|slot| self.transfers[*slot].owner == owner)
        } {
            self.orphan(slot);
        }
        while let Some(place) = self.oldest_wait_of(id) {
            if !may_go_on(&self.host) {
                return false;
            }
            self.abandon_wait(place);
        }
        true
    }

    /// Calls off every transmit.
    pub(super) fn flush(&mut self) {
        while let Some(slot) = self.transfers.core.pop_front() {
            self.cancel(slot, TxStatus::ABORTED);
        }
        self.flush_programs();
        self.abort_flight();
        self.abort_waits();
    }

    /// Calls off the queued frames of programs and the driver.
    pub(super) fn flush_programs(&mut self) {
        while let Some(slot) = self.transfers.programs.pop_front() {
            self.cancel(slot, TxStatus::ABORTED);
        }
        self.host.wake_adapter();
        self.notice_drained();
    }

    /// Ends a transmit for which the driver will give no result.
    pub(super) fn cancel(&mut self, slot: Slot, why: TxStatus) {
        let now = self.host.now();
        let message = &mut self.transfers[slot].message;
        message.tx_at = now;
        message.tx.add(TxReport {
            status: why | TxStatus::MAX_RETRIES,
            error: 1,
            ..TxReport::default()
        });
        let place = self.sending_ended(slot);
        self.finish(place, true);
    }

    /// Reports the end of the last attempt, and returns where the transmit is afterwards.
    pub(super) fn sending_ended(&mut self, slot: Slot) -> Place {
        let message = self.transfers[slot].message;
        self.host.note(Note::Sent(&message));
        self.show_monitors(&message);
        self.tell_tv_of_result(slot);
        self.leave_wire(slot)
    }

    /// Hands the result to its owner. Every transmit that is not taken back ends here, once.
    pub(super) fn finish(&mut self, place: Place, cancelled: bool) {
        if place.home.is_none() {
            self.transfers.forgo_reply(place.slot);
        }
        let Some(transfer) = self.transfer(place) else {
            return;
        };
        transfer.stage = Stage::Finished;
        let transfer = *transfer;
        if !transfer.blocking {
            self.release(place);
            if cancelled && self.config.reports_cancellations && !transfer.is_core() {
                self.report_cancellation(transfer.message);
            }
        }
        match transfer.owner {
            Owner::Handle(id) if transfer.blocking => self.host.wake_handle(id),
            Owner::Handle(id) => self.deliver_to(id, &transfer.message),
            Owner::Driver if transfer.blocking => self.host.wake_adapter(),
            Owner::Claim => self.poll_ended(&transfer.message),
            Owner::Driver | Owner::Nobody | Owner::Answer | Owner::Announcement | Owner::Tv => {}
        }
    }

    fn report_cancellation(&mut self, message: Message) {
        if self.transfers.keep_cancelled(message) {
            return self.hardware.attend();
        }
        let count = &mut self.counters.unreported_cancellations;
        *count = count.saturating_add(1);
        self.host.explain(format_args!(
            "no room to tell the driver that {} was cancelled",
            message.frame
        ));
    }
}
