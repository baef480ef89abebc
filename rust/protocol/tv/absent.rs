// SPDX-License-Identifier: GPL-2.0

//! Stands in for the TV in a build without `CONFIG_CEC_RUST_TV`.

#![allow(missing_docs)]

use crate::{timing::NEVER, *};
use core::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TvSettings;

#[derive(Clone, Copy, Default)]
pub struct Tv;

impl Tv {
    pub fn settings(&self) -> TvSettings {
        TvSettings
    }
    pub fn set_settings(&mut self, _: TvSettings) {}
    pub fn successor(&self, _: Nanos) -> Self {
        Self
    }
    pub(crate) fn update(&self, _: &State, _: Conditions, _: &impl Host) -> Wishes {
        Wishes::default()
    }
    pub(crate) fn frame_seen(&self, _: &Frame, _: &impl Host) {}
    pub fn power(&mut self, _: Power, _: Nanos) {}
    pub(crate) fn transmit_done(&self, _: &Frame, _: Origin, _: TxStatus, _: Nanos) {}
    pub(crate) fn deadline(&self) -> Nanos {
        NEVER
    }
    pub(crate) fn poll(&self, _: &impl Host) -> Option<Frame> {
        None
    }
    pub(crate) fn answer(&self, _: &Frame) -> Option<Verdict> {
        None
    }
    pub(crate) fn wants(&self, _: &Frame, _: Origin) -> bool {
        true
    }
    pub(crate) fn before_sleep(&self) -> BeforeSleep {
        BeforeSleep::Nothing
    }
    pub(crate) fn fmt(&self, _: &fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
