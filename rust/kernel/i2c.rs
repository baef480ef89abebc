// SPDX-License-Identifier: GPL-2.0

//! Transfers to and from an I2C client, which `kernel::i2c` lacks.

use crate::{bindings, containers::bound::WhileBound, irq::grant};
use kernel::{
    device::{Bound, DeviceContext},
    error::to_result,
    i2c::I2cClient,
    prelude::*,
    sync::aref::ARef,
};

/// The `struct i2c_client` behind `client`.
pub(crate) fn as_raw<Ctx: DeviceContext>(client: &I2cClient<Ctx>) -> *mut bindings::i2c_client {
    // `I2cClient` is a transparent wrapper.
    core::ptr::from_ref(client).cast_mut().cast()
}

/// The interrupt of `client`, if it has one. It can be [requested](crate::irq) until the client is
/// unbound.
pub fn try_irq(client: &I2cClient<Bound>) -> Result<Option<u32>> {
    // SAFETY: The client is valid, and the field does not change while it is bound.
    let number @ 1.. = (unsafe { (*as_raw(client)).irq }) else {
        return Ok(None);
    };
    // SAFETY: It is the client's.
    unsafe { grant::grant_while_bound(number as u32, client.as_ref()) }?;
    Ok(Some(number as u32))
}

/// The way to a client. Transfers sleep, and fail with `EOPNOTSUPP` on a bus that only does SMBus.
pub struct Link(WhileBound<ARef<I2cClient>>);

impl Link {
    /// A link that works until the resources of `client` are released. That is before its driver's
    /// data is dropped, so whatever needs the link to shut down must be a later resource.
    pub fn new(client: &I2cClient<Bound>) -> Result<Self> {
        WhileBound::new(client.as_ref(), client.into()).map(Self)
    }

    /// Writes `bytes` in one transaction.
    pub fn write(&self, bytes: &[u8]) -> Result {
        self.write_read(bytes, &mut [])
    }

    /// Writes `written`, and then fills `read` after a repeated start, unless it is empty.
    pub fn write_read(&self, written: &[u8], read: &mut [u8]) -> Result {
        let lens = (u16::try_from(written.len())?, u16::try_from(read.len())?);
        let count = if read.is_empty() { 1 } else { 2 };
        let done = self.0.with(|client| {
            let client = as_raw(client);
            // SAFETY: The client is valid, and these fields do not change while it is bound.
            let (bus, addr, flags) =
                unsafe { ((*client).adapter, (*client).addr, (*client).flags) };
            let message = |direction: u32, len, buf| bindings::i2c_msg {
                addr,
                flags: (flags & bindings::I2C_M_TEN as u16) | direction as u16,
                len,
                buf,
            };
            let mut messages = [
                message(0, lens.0, written.as_ptr().cast_mut()),
                message(bindings::I2C_M_RD, lens.1, read.as_mut_ptr()),
            ];
            // SAFETY: A bound client keeps its bus. Each buffer has its message's length, and the
            // bus only writes to that of a read.
            unsafe { bindings::i2c_transfer(bus, messages.as_mut_ptr(), count) }
        })?;
        to_result(done)?;
        if done != count {
            return Err(EIO);
        }
        Ok(())
    }
}
