// SPDX-License-Identifier: GPL-2.0

//! GPIO lines, from the consumer's side.

#![cfg(CONFIG_GPIOLIB)]

use crate::{
    bindings,
    device::{self, as_raw},
    irq::grant::{self, Grantor},
    series::prelude::*,
};
use core::ptr::NonNull;
use kernel::{device::Device, error::from_err_ptr};

/// How a line is used.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Direction {
    /// It is only read.
    Input = bindings::gpiod_flags_GPIOD_IN,
    /// It is pulled low or left alone, and starts out left alone.
    OpenDrain = bindings::gpiod_flags_GPIOD_OUT_HIGH_OPEN_DRAIN,
}

/// A line whose controller may sleep.
///
/// # Invariants
///
/// The descriptor has been requested.
pub struct Gpio(NonNull<bindings::gpio_desc>);

// SAFETY: gpiolib does its own locking.
unsafe impl Send for Gpio {}
// SAFETY: As above.
unsafe impl Sync for Gpio {}

impl Gpio {
    /// Requests the line of `device` that is called `name`. `None` if it has no such line.
    ///
    /// A device that does so in its probe is unbound before the line's controller is, if
    /// that is a bound platform device. Firmware that describes both has that effect on every bus.
    pub fn request(device: &Device, name: &CStr, direction: Direction) -> Result<Option<Self>> {
        // SAFETY: The device is valid, and the name is a string.
        let descriptor = from_err_ptr(unsafe {
            bindings::gpiod_get_optional(as_raw(device), name.as_char_ptr(), direction as u32)
        })?;
        let Some(descriptor) = NonNull::new(descriptor) else {
            return Ok(None);
        };
        // SAFETY: The line holds its GPIO device, whose parent is only taken as an address.
        let controller = unsafe {
            let lines = bindings::gpiod_to_gpio_device(descriptor.as_ptr());
            (*bindings::gpio_device_to_device(lines)).parent
        };
        device::depend_on(device, controller);
        Ok(Some(Self(descriptor)))
    }

    /// Reads the line. Sleeps.
    pub fn is_high(&self) -> Result<bool> {
        // SAFETY: By the type invariant.
        match unsafe { bindings::gpiod_get_value_cansleep(self.0.as_ptr()) } {
            error @ ..0 => Err(Error::from_errno(error)),
            level => Ok(level != 0),
        }
    }

    /// The number of the line's interrupt, if it has one. It can be [requested](crate::irq) until
    /// the line is dropped.
    pub fn irq(&self) -> Result<u32> {
        // SAFETY: By the type invariant.
        let number = unsafe { bindings::gpiod_to_irq(self.0.as_ptr()) };
        let number = u32::try_from(number).map_err(|_| Error::from_errno(number))?;
        let grantor = Grantor {
            address: self.0.as_ptr() as usize,
            has_controller: Self::has_controller,
        };
        // SAFETY: `drop` revokes it, and a controller keeps its lines' interrupts.
        unsafe { grant::grant(number, grantor) }.map(|()| number)
    }

    /// # Safety
    ///
    /// `descriptor` must be the address of one that has been requested.
    unsafe fn has_controller(descriptor: usize) -> bool {
        // SAFETY: By the function's requirement. The chip is not touched.
        unsafe {
            let lines = bindings::gpiod_to_gpio_device(descriptor as *mut _);
            !bindings::gpio_device_get_chip(lines).is_null()
        }
    }

    /// The line for use in any context, unless its controller sleeps.
    pub fn into_atomic(self) -> Option<AtomicGpio> {
        // SAFETY: By the type invariant.
        (unsafe { bindings::gpiod_cansleep(self.0.as_ptr()) } == 0).then_some(AtomicGpio(self))
    }
}

impl Drop for Gpio {
    fn drop(&mut self) {
        grant::revoke(self.0.as_ptr() as usize);
        // SAFETY: By the type invariant.
        unsafe { bindings::gpiod_put(self.0.as_ptr()) };
    }
}

/// A line that can be read and set in any context. Dropping it sleeps.
pub struct AtomicGpio(Gpio);

impl AtomicGpio {
    /// Reads the line. One that cannot be read counts as low.
    pub fn is_high(&self) -> bool {
        // SAFETY: By the invariant of `Gpio`.
        unsafe { bindings::gpiod_get_value(self.0 .0.as_ptr()) > 0 }
    }

    /// Sets an output.
    pub fn set(&self, high: bool) {
        // SAFETY: By the invariant of `Gpio`.
        unsafe { bindings::gpiod_set_value(self.0 .0.as_ptr(), high.into()) };
    }
}
