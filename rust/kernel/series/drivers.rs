// SPDX-License-Identifier: GPL-2.0

//! Drivers, their tables of devices, and their interrupt handlers.

pub use crate::{device_table, impl_platform_driver};
#[cfg(has_plain_irq_handler)]
pub use kernel::irq::Handler;
pub use kernel::irq::IrqReturn;
use kernel::{
    device::{Bound, Device},
    faux, of, platform,
    prelude::*,
};

/// What an interrupt calls.
#[cfg(not(has_plain_irq_handler))]
pub trait Handler: Sync {
    /// Serves the interrupt, if it is this device's.
    fn handle(&self) -> IrqReturn;
}

/// The device of `registration`.
pub fn faux_device(registration: &faux::Registration) -> &Device<Bound> {
    let device = registration.as_ref();
    #[cfg(has_faux_device)]
    let device: &Device<Bound> = device.as_ref();
    // SAFETY: A faux device is bound from its creation until its registration is dropped.
    unsafe { Device::from_raw(crate::device::as_raw(device)) }
}

/// What a platform device has while it is bound. [`impl_platform_driver!`] makes a
/// `platform::Driver` of it. It is dropped before the device's resources are released.
pub trait PlatformDriver: Send + Sized + 'static {
    /// The device-tree nodes that it is for.
    const COMPATIBLE: Option<of::IdTable<()>> = None;

    /// Takes on `device`.
    fn bind(device: &platform::Device<Bound>) -> Result<Self>;
}

/// Makes a `platform::Driver` of a [`PlatformDriver`](crate::series::drivers::PlatformDriver).
#[cfg(has_bound_driver_data)]
#[macro_export]
macro_rules! impl_platform_driver {
    ($type:ty) => {
        impl ::kernel::platform::Driver for $type {
            type IdInfo = ();
            type Data<'bound> = Self;

            const OF_ID_TABLE: Option<::kernel::of::IdTable<()>> =
                <Self as $crate::series::drivers::PlatformDriver>::COMPATIBLE;

            fn probe<'bound>(
                device: &'bound ::kernel::platform::Device<::kernel::device::Core<'_>>,
                _: Option<&'bound ()>,
            ) -> impl ::pin_init::PinInit<Self, ::kernel::error::Error> + 'bound {
                <Self as $crate::series::drivers::PlatformDriver>::bind(device)
            }
        }
    };
}

/// Makes a `platform::Driver` of a [`PlatformDriver`](crate::series::drivers::PlatformDriver).
#[cfg(not(has_bound_driver_data))]
#[macro_export]
macro_rules! impl_platform_driver {
    ($type:ty) => {
        impl ::kernel::platform::Driver for $type {
            type IdInfo = ();

            const OF_ID_TABLE: Option<::kernel::of::IdTable<()>> =
                <Self as $crate::series::drivers::PlatformDriver>::COMPATIBLE;

            fn probe(
                device: &::kernel::platform::Device<::kernel::device::Core>,
                _: Option<&()>,
            ) -> ::kernel::error::Result<::core::pin::Pin<::kernel::alloc::KBox<Self>>> {
                let data = <Self as $crate::series::drivers::PlatformDriver>::bind(device)?;
                Ok(::kernel::alloc::KBox::pin(
                    data,
                    ::kernel::alloc::flags::GFP_KERNEL,
                )?)
            }
        }
    };
}

/// Declares the devices that the module is loaded for, by one of the `kernel` crate's macros.
///
/// ```ignore
/// device_table!(of_device_table, NODES, [of::DeviceId::new(for_kernel(c"cec-gpio"))]);
/// ```
#[cfg(has_device_table_statics)]
#[macro_export]
macro_rules! device_table {
    ($macro:ident, $name:ident, [$($id:expr),* $(,)?]) => {
        ::kernel::$macro!($name, (), [$(($id, ())),*]);
    };
}

/// Declares the devices that the module is loaded for, by one of the `kernel` crate's macros.
#[cfg(not(has_device_table_statics))]
#[macro_export]
macro_rules! device_table {
    ($macro:ident, $name:ident, [$($id:expr),* $(,)?]) => {
        ::kernel::$macro!($name, MODULE_TABLE, (), [$(($id, ())),*]);
    };
}
