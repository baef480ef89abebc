// SPDX-License-Identifier: GPL-2.0

//! Drivers, their tables of devices, and their interrupt handlers.

pub use crate::{device_table, impl_platform_driver};
#[cfg(has_plain_irq_handler)]
pub use kernel::irq::{Handler, ThreadedHandler};
pub use kernel::irq::{IrqReturn, ThreadedIrqReturn};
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

/// What an interrupt with a thread calls.
#[cfg(not(has_plain_irq_handler))]
pub trait ThreadedHandler: Sync {
    /// Says whether the interrupt is this device's, and whether the thread is to run.
    fn handle(&self) -> ThreadedIrqReturn {
        ThreadedIrqReturn::WakeThread
    }

    /// Serves it, and may sleep.
    fn handle_threaded(&self) -> IrqReturn;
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

/// A [`PlatformDriver`] whose table has data for each kind of node.
pub trait PlatformDriverWithData: Send + Sized + 'static {
    /// The match data.
    type Data: 'static;
    /// The device-tree nodes that it is for.
    const COMPATIBLE: Option<of::IdTable<Self::Data>>;

    /// Takes on `device`, which has no `data` unless it was matched by its node.
    fn bind(device: &platform::Device<Bound>, data: Option<&Self::Data>) -> Result<Self>;
}

/// Makes a `platform::Driver` of a [`PlatformDriver`](crate::series::drivers::PlatformDriver), or
/// with `with_data` of a [`PlatformDriverWithData`](crate::series::drivers::PlatformDriverWithData).
#[macro_export]
macro_rules! impl_platform_driver {
    ($type:ty) => {
        $crate::platform_driver_of!($type, PlatformDriver, (), |device, _| {
            <$type as $crate::series::drivers::PlatformDriver>::bind(device)
        });
    };
    ($type:ty, with_data) => {
        $crate::platform_driver_of!(
            $type,
            PlatformDriverWithData,
            <$type as $crate::series::drivers::PlatformDriverWithData>::Data,
            <$type as $crate::series::drivers::PlatformDriverWithData>::bind
        );
    };
}

#[cfg(has_bound_driver_data)]
#[doc(hidden)]
#[macro_export]
macro_rules! platform_driver_of {
    ($type:ty, $trait:ident, $data:ty, $bind:expr) => {
        impl ::kernel::platform::Driver for $type {
            type IdInfo = $data;
            type Data<'bound> = Self;

            const OF_ID_TABLE: Option<::kernel::of::IdTable<$data>> =
                <Self as $crate::series::drivers::$trait>::COMPATIBLE;

            fn probe<'bound>(
                device: &'bound ::kernel::platform::Device<::kernel::device::Core<'_>>,
                data: Option<&'bound $data>,
            ) -> impl ::pin_init::PinInit<Self, ::kernel::error::Error> + 'bound {
                let bind: $crate::series::drivers::Bind<Self, $data> = $bind;
                bind(device, data)
            }
        }
    };
}

#[cfg(not(has_bound_driver_data))]
#[doc(hidden)]
#[macro_export]
macro_rules! platform_driver_of {
    ($type:ty, $trait:ident, $data:ty, $bind:expr) => {
        impl ::kernel::platform::Driver for $type {
            type IdInfo = $data;

            const OF_ID_TABLE: Option<::kernel::of::IdTable<$data>> =
                <Self as $crate::series::drivers::$trait>::COMPATIBLE;

            fn probe(
                device: &::kernel::platform::Device<::kernel::device::Core>,
                data: Option<&$data>,
            ) -> ::kernel::error::Result<::core::pin::Pin<::kernel::alloc::KBox<Self>>> {
                let bind: $crate::series::drivers::Bind<Self, $data> = $bind;
                let flags = ::kernel::alloc::flags::GFP_KERNEL;
                Ok(::kernel::alloc::KBox::pin(bind(device, data)?, flags)?)
            }
        }
    };
}

#[doc(hidden)]
pub type Bind<T, Data> = fn(&platform::Device<Bound>, Option<&Data>) -> Result<T>;

/// Declares the devices that the module is loaded for, by one of the `kernel` crate's macros.
///
/// ```ignore
/// device_table!(of_device_table, NODES, [of::DeviceId::new(for_kernel(c"cec-gpio"))]);
/// device_table!(of_device_table, NODES, u32, [(of::DeviceId::new(for_kernel(c"a,b")), 7)]);
/// ```
#[macro_export]
macro_rules! device_table {
    ($macro:ident, $name:ident, [$($id:expr),* $(,)?]) => {
        $crate::device_table_of!($macro, $name, (), [$(($id, ())),*]);
    };
    ($macro:ident, $name:ident, $data:ty, $entries:tt) => {
        $crate::device_table_of!($macro, $name, $data, $entries);
    };
}

#[cfg(has_device_table_statics)]
#[doc(hidden)]
#[macro_export]
macro_rules! device_table_of {
    ($macro:ident, $name:ident, $data:ty, $entries:tt) => {
        ::kernel::$macro!($name, $data, $entries);
    };
}

#[cfg(not(has_device_table_statics))]
#[doc(hidden)]
#[macro_export]
macro_rules! device_table_of {
    ($macro:ident, $name:ident, $data:ty, $entries:tt) => {
        ::kernel::$macro!($name, MODULE_TABLE, $data, $entries);
    };
}
