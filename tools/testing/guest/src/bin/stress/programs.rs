// SPDX-License-Identifier: GPL-2.0

//! What programs do: every ioctl, on handles that other threads use and close.

use crate::world::NODES;
use cec_guest::{
    arguments::{one_in, pick},
    *,
};
use fastrand::Rng;
use std::sync::{
    atomic::{AtomicU64, Ordering::Relaxed},
    Mutex,
};

#[derive(Default)]
pub struct Handles {
    places: [Mutex<Option<Device>>; 24],
    pub peeks: AtomicU64,
    pub sent: AtomicU64,
    pub received: AtomicU64,
}

fn open_any(random: &mut Rng) -> Option<Device> {
    let device = Device::try_open(random.u32(..NODES)).ok()?;
    Some(if one_in(random, 4) {
        device
    } else {
        device.nonblocking()
    })
}

impl Handles {
    pub fn close_all(&self) {
        for place in &self.places {
            let _closed = place.lock().unwrap().take();
        }
    }

    pub fn act(&self, random: &mut Rng) {
        let place = &self.places[random.usize(..self.places.len())];
        let device = place.lock().unwrap().clone();
        let is_usable =
            |device: &Device| !one_in(random, 40) && self.call(device, random) != Err(ENODEV);
        if !device.as_ref().is_some_and(is_usable) {
            let new = open_any(random);
            let _closed = std::mem::replace(&mut *place.lock().unwrap(), new);
        }
    }

    /// Reads the logical addresses, which must never be seen half changed.
    pub fn peek(&self, random: &mut Rng) {
        let place = &self.places[random.usize(..self.places.len())];
        let device = place.lock().unwrap().clone();
        let Some(Ok(claimed)) = device.map(|device| device.log_addrs()) else {
            return;
        };
        let roles = &claimed.log_addr[..claimed.num_log_addrs.into()];
        let is_in_mask =
            |address: &u8| *address == 0xff || (claimed.log_addr_mask >> address) & 1 == 1;
        assert!(roles.iter().all(is_in_mask), "{claimed:?}");
        assert!(
            !roles.is_empty() || claimed.log_addr_mask == 0,
            "{claimed:?}"
        );
        self.peeks.fetch_add(1, Relaxed);
    }

    fn call(&self, device: &Device, random: &mut Rng) -> Result {
        let result = match random.u32(..200) {
            0 => device.set_phys_addr(arguments::phys_addr(random)),
            1 => device.set_log_addrs(identity(&[])).map(drop),
            2..=9 => device.set_log_addrs(arguments::log_addrs(random)).map(drop),
            10..=12 if device.phys_addr() == Ok(NO_PHYS_ADDR) => device.set_phys_addr(0x1000),
            10..=29 => device.set_mode(arguments::mode(random)),
            30..=89 => device.log_addrs().and_then(|own| {
                device.transmit(arguments::message(random, own.log_addr_mask, 0x0fff))?;
                self.sent.fetch_add(1, Relaxed);
                Ok(())
            }),
            90..=129 => {
                (device.receive(random.u32(..3))).map(|_| _ = self.received.fetch_add(1, Relaxed))
            }
            130..=149 => device.dequeue_event().map(drop),
            150..=164 => device
                .try_poll(random.i16(..), one_in(random, 8).into())
                .map(drop),
            165..=169 => device.caps().map(drop),
            170..=179 => device.phys_addr().map(drop),
            180..=184 => device.connector_info().map(drop),
            185..=194 => device.mode().map(drop),
            _ => {
                let request = pick(random, &[TRANSMIT, RECEIVE, DQEVENT, S_LOG_ADDRS]);
                memory::ioctl(device, request, &[0; 256], memory::Place::ReadOnly).map(drop)
            }
        };
        let documented = [
            EAGAIN, EBUSY, EFAULT, EINTR, EINVAL, ENODEV, ENONET, ENOTTY, EPERM, ETIMEDOUT,
        ];
        // `EIO` is the simulator's injected failure to switch on.
        assert!(
            result
                .err()
                .is_none_or(|error| documented.contains(&error) || error == EIO),
            "{result:?}"
        );
        result
    }
}

/// Starts a process that uses handles of its own, and kills it at a random moment.
pub fn kill_one(random: &mut Rng) {
    let mut inherited = random.fork();
    // SAFETY: The C library keeps its allocator usable in the child, which takes no other lock
    // that is not its own.
    let child = check(unsafe { libc::fork() }).unwrap();
    if child == 0 {
        let handles = Handles::default();
        loop {
            if let Ok(device) = Device::try_open(inherited.u32(..NODES)) {
                (0..20).for_each(|_| _ = handles.call(&device, &mut inherited));
            }
        }
    }
    sleep_ms(random.u64(..500));
    // SAFETY: The process is our child, and no status is asked for.
    unsafe {
        libc::kill(child, libc::SIGKILL);
        libc::waitpid(child, std::ptr::null_mut(), 0);
    }
    sleep_ms(random.u64(..500));
}
