// SPDX-License-Identifier: GPL-2.0

//! Ioctl arguments as bytes, placed where the kernel can reach all, some or none of them.

use crate::{argument_size, check, Device, Result};
use std::{ptr, slice};

/// Where an argument lies.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// Its last byte is the last that can be accessed.
    EndOfPage,
    /// At an odd address.
    Unaligned,
    /// It can be read but not written.
    ReadOnly,
    /// Its last byte cannot be accessed.
    CutShort,
    /// At address 0.
    Null,
    /// At the top of the address space, which belongs to no program.
    OutOfRange,
}

/// The bytes of a value of one of the header's types. Padding comes as it is in memory.
pub fn bytes_of<T: Copy>(value: &T) -> Vec<u8> {
    let mut bytes = vec![0; size_of::<T>()];
    // SAFETY: Both are valid for that many bytes. `memmove` is opaque, so padding has some value.
    unsafe {
        libc::memmove(
            std::hint::black_box(bytes.as_mut_ptr()).cast(),
            std::hint::black_box(ptr::from_ref(value)).cast(),
            bytes.len(),
        )
    };
    bytes
}

/// Makes an ioctl whose argument starts out as `bytes`, and returns what it has become.
pub fn ioctl(device: &Device, request: u32, bytes: &[u8], place: Place) -> Result<Vec<u8>> {
    assert!(bytes.len() >= argument_size(request));
    // SAFETY: `sysconf` takes no pointer.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let (offset, reachable) = match place {
        Place::Unaligned => (1, bytes.len()),
        Place::CutShort => (page + 1 - bytes.len(), bytes.len() - 1),
        _ => (page - bytes.len(), bytes.len()),
    };
    let private = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;

    // SAFETY: Only this function knows the two pages, and it keeps to the accessible one. The
    // kernel can write to nothing else: the other addresses are not mapped.
    unsafe {
        let pages = libc::mmap(ptr::null_mut(), 2 * page, libc::PROT_NONE, private, -1, 0);
        assert_ne!(pages, libc::MAP_FAILED);
        let protect = |protection| check(libc::mprotect(pages, page, protection)).unwrap();
        protect(libc::PROT_READ | libc::PROT_WRITE);
        let start = pages.cast::<u8>().add(offset);
        start.copy_from(bytes.as_ptr(), reachable);
        if let Place::ReadOnly = place {
            protect(libc::PROT_READ);
        }
        let address = match place {
            Place::Null => ptr::null_mut(),
            Place::OutOfRange => ptr::without_provenance_mut(usize::MAX - 1),
            _ => start.cast(),
        };
        let result = device.ioctl_at(request, address);
        let after = slice::from_raw_parts(start, reachable).to_vec();
        libc::munmap(pages, 2 * page);
        result.map(|()| after)
    }
}
