// SPDX-License-Identifier: GPL-2.0

//! What can be written to must not pass for the same with other lifetimes.

use cec_kernel::{singleton::Singleton, timer::Timer, work::Work};

/// A short borrow could then be stored in the place of a long one.
pub fn singleton<'a>(long: &'a Singleton<&'static u8>) -> &'a Singleton<&'a u8> {
    long //~ may not live long enough
}

/// The timer would call its owner as another type.
pub fn timer<'a>(short: &'a Timer<&'a u8>) -> &'a Timer<&'static u8> {
    short //~ may not live long enough
}

/// The same.
pub fn work<'a>(short: &'a Work<&'a u8>) -> &'a Work<&'static u8> {
    short //~ may not live long enough
}
