// SPDX-License-Identifier: GPL-2.0

//! Released names that the project no longer needs. They keep working for those who use them.

#![allow(deprecated, missing_docs)]

use super::{
    host::{Host, RECEIVE_QUEUE_LEN},
    hotplug::Debounce,
    routing::Adapter,
    settings::{SavedSettings, Settings, SettingsStore},
    transfer::{HandleId, TransmitId},
};
use crate::{
    Edge, Follower, Frame, Message, TvMemory, TvSettings, TxStatus, LINE_QUEUE_LEN, PIN_QUEUE_LEN,
};

#[deprecated = "use `TransmitId`"]
pub type Ticket = TransmitId;
#[deprecated]
pub type Legacy = SavedSettings;
#[deprecated]
pub type Legacies<B> = SettingsStore<B>;

#[deprecated]
#[derive(Clone, Copy, Debug)]
pub struct Inheritance {
    pub legacy: Option<Legacy>,
    pub defaults: Settings,
}

#[doc(hidden)]
#[deprecated = "use `settings` and `set_settings`"]
impl<H: Host> Adapter<H> {
    pub fn debounce(&self) -> Debounce {
        self.settings().debounce
    }

    pub fn set_debounce(&mut self, debounce: Debounce) {
        let tv = self.tv_settings();
        self.set_settings(Settings { debounce, tv });
    }

    pub fn tv_settings(&self) -> TvSettings {
        self.settings().tv
    }

    pub fn set_tv_settings(&mut self, tv: TvSettings) {
        let debounce = self.debounce();
        self.set_settings(Settings { debounce, tv });
    }

    pub fn tv_memory(&self) -> TvMemory {
        self.save_settings().tv
    }

    pub fn recall_tv(&mut self, tv: TvMemory) {
        self.restore_settings(Some(SavedSettings { settings: None, tv }), self.settings());
    }

    pub fn inherit(&mut self, inheritance: &Inheritance) {
        self.restore_settings(inheritance.legacy, inheritance.defaults);
    }

    pub fn legacy(&self, _: &Inheritance) -> Legacy {
        self.save_settings()
    }
}

#[doc(hidden)]
#[deprecated = "use `transmit`, `abandon` and `Command::StateChanged`"]
impl<H: Host> Adapter<H> {
    pub fn answer_own_poll(&mut self, id: HandleId, frame: Frame) -> Option<Message> {
        self.check_initiator(id)
            .ok()
            .filter(|()| self.state().configured)?;
        let checked = self.rules().check(&frame.into(), false, self.host.now());
        let mut message = checked.ok().filter(|it| it.tx.status != TxStatus::NONE)?;
        message.sequence = self.queue.next_sequence();
        Some(message)
    }

    pub fn take_back(&mut self, id: TransmitId) -> Result<(), TransmitId> {
        let untried = self
            .queue
            .remove(&|it| it.id == id.0.id && it.failed_attempts == 0);
        self.replies
            .remove(&mut self.host, untried.ok_or(id)?.key());
        self.settle();
        Ok(())
    }

    pub fn take_state_change(&mut self) -> bool {
        self.hardware.take_state_change()
    }
}

#[doc(hidden)]
#[deprecated = "every call does all of its work, and needs no more room"]
impl<H: Host> Adapter<H> {
    pub fn has_backlog(&self) -> bool {
        false
    }

    pub fn work_off_backlog(&mut self) {}

    pub fn catch_up(&mut self, _: HandleId) -> bool {
        true
    }

    pub fn prepare_to_close(&mut self, _: HandleId) -> bool {
        true
    }

    pub fn provide_journal(
        &mut self,
        _: Follower,
        _: &mut Room<H, Message, RECEIVE_QUEUE_LEN>,
    ) -> bool {
        true
    }

    pub fn provide_pin_journal(&mut self, _: &mut Room<H, Edge, PIN_QUEUE_LEN>) -> bool {
        true
    }

    pub fn provide_line_queue(
        &mut self,
        _: HandleId,
        _: &mut Room<H, Edge, LINE_QUEUE_LEN>,
    ) -> bool {
        true
    }
}

type Room<H, T, const N: usize> = Option<<H as Host>::Inline<T, N>>;
