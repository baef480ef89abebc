// SPDX-License-Identifier: GPL-2.0

//! A device in sysfs and `/dev`, with attributes and system-sleep callbacks.

use crate::{
    bindings,
    device::as_raw,
    series::{self, prelude::*, text::as_char_ptr_in_const_context},
    sysfs::PolledFile,
};
use core::{
    fmt,
    marker::PhantomData,
    ptr::{null, null_mut, NonNull},
};
use kernel::{
    device::Device,
    error::{from_err_ptr, from_result, to_result},
    page::PAGE_SIZE,
    str::Formatter,
    sync::Arc,
};

/// What udev sees as a device's `SUBSYSTEM`.
pub struct Subsystem(Kind);

enum Kind {
    Bus(KBox<bindings::bus_type>),
    Class(*mut bindings::class),
}

// SAFETY: The driver core does its own locking, and the structs do not change once registered.
unsafe impl Send for Subsystem {}
// SAFETY: As above.
unsafe impl Sync for Subsystem {}

impl Subsystem {
    /// Creates `/sys/bus/NAME`.
    pub fn bus(name: &'static CStr) -> Result<Self> {
        let mut bus = KBox::new(bindings::bus_type::default(), GFP_KERNEL)?;
        bus.name = name.as_char_ptr();
        // SAFETY: The struct stays where it is until `drop` has unregistered it.
        to_result(unsafe { bindings::bus_register(&*bus) })?;
        Ok(Self(Kind::Bus(bus)))
    }

    /// Creates `/sys/class/NAME`.
    pub fn class(name: &'static CStr) -> Result<Self> {
        // SAFETY: The name is static.
        let class = from_err_ptr(unsafe { bindings::class_create(name.as_char_ptr()) })?;
        Ok(Self(Kind::Class(class)))
    }
}

impl Drop for Subsystem {
    fn drop(&mut self) {
        // SAFETY: The constructor registered it, and each `Node` keeps it from being dropped.
        unsafe {
            match &self.0 {
                Kind::Bus(bus) => bindings::bus_unregister(&**bus),
                Kind::Class(class) => bindings::class_destroy(*class),
            }
        }
    }
}

/// What stands behind a [`Node`].
pub trait NodeOps: Send + Sync + Sized + 'static {
    /// Its files in sysfs.
    fn attributes() -> impl Iterator<Item = &'static Attribute<Self>>;
    /// The system is going to sleep. Programs are frozen, and no device has been suspended yet.
    fn prepare(&self) {}
    /// The system is going to sleep. Runs before the parent device's callback.
    fn suspend(&self);
    /// The system has woken. Runs after the parent device's callback.
    fn resume(&self);
    /// The counterpart of [`Self::prepare`], also after a sleep that failed.
    fn complete(&self) {}
}

enum Content<T> {
    Number(fn(&T) -> u32),
    Text(fn(&T, &mut dyn fmt::Write) -> fmt::Result),
}

/// A sysfs file that holds one line.
#[repr(C)]
pub struct Attribute<T> {
    raw: bindings::device_attribute,
    name: &'static CStr,
    content: Content<T>,
    set: fn(&T, &[u8]) -> Result,
}

// SAFETY: Nothing changes an attribute, and its pointers are to static data.
unsafe impl<T> Sync for Attribute<T> {}

impl<T: NodeOps> Attribute<T> {
    /// The file `name`, for a number that root can change. `set` gets the text that was written.
    pub const fn new(
        name: &'static CStr,
        get: fn(&T) -> u32,
        set: fn(&T, &[u8]) -> Result,
    ) -> Self {
        Self::with_mode(name, 0o644, Content::Number(get), set)
    }

    /// The file `name`, which nobody can write.
    pub const fn read_only(
        name: &'static CStr,
        show: fn(&T, &mut dyn fmt::Write) -> fmt::Result,
    ) -> Self {
        Self::with_mode(name, 0o444, Content::Text(show), |_, _| Err(EACCES))
    }

    const fn with_mode(
        name: &'static CStr,
        mode: u16,
        content: Content<T>,
        set: fn(&T, &[u8]) -> Result,
    ) -> Self {
        let mut raw: bindings::device_attribute = pin_init::zeroed();
        raw.attr.name = as_char_ptr_in_const_context(name);
        raw.attr.mode = mode;
        series::set_callbacks(&mut raw, Self::show, Self::store);
        Self {
            raw,
            name,
            content,
            set,
        }
    }

    fn write_line(&self, ops: &T, out: &mut dyn fmt::Write) -> fmt::Result {
        match self.content {
            Content::Number(get) => write!(out, "{}", get(ops))?,
            Content::Text(show) => show(ops, out)?,
        }
        writeln!(out)
    }

    /// # Safety
    ///
    /// Only for sysfs: `device` is a live `Inner<T>`, `this` a `Self` and `page` a whole page.
    unsafe extern "C" fn show(
        device: *mut bindings::device,
        this: *mut bindings::device_attribute,
        page: *mut c_char,
    ) -> isize {
        // SAFETY: By the function's requirement. sysfs has zeroed the page.
        let (this, ops, page) = unsafe {
            let page = core::slice::from_raw_parts_mut(page, PAGE_SIZE - 1);
            (&*this.cast::<Self>(), Inner::ops(device), page)
        };
        let mut out = Formatter::new(page);
        from_result(|| {
            this.write_line(ops, &mut out)?;
            Ok(out.bytes_written() as isize)
        })
    }

    /// # Safety
    ///
    /// Only for sysfs: `device` is a live `Inner<T>`, `this` a `Self` and `text` has `len` bytes.
    unsafe extern "C" fn store(
        device: *mut bindings::device,
        this: *mut bindings::device_attribute,
        text: *const c_char,
        len: usize,
    ) -> isize {
        // SAFETY: By the function's requirement.
        let (set, ops, text) = unsafe {
            let text = core::slice::from_raw_parts(text, len);
            ((*this.cast::<Self>()).set, Inner::ops(device), text)
        };
        from_result(|| set(ops, text).map(|()| len as isize))
    }
}

/// Freed when the last reference to `device` goes.
#[repr(C)]
struct Inner<T> {
    device: bindings::device,
    groups: [*const bindings::attribute_group; 2],
    group: bindings::attribute_group,
    attributes: KVec<*mut bindings::attribute>,
    ops: Arc<T>,
}

impl<T: NodeOps> Inner<T> {
    const TYPE: &'static bindings::device_type = &bindings::device_type {
        release: Some(Self::release),
        pm: &bindings::dev_pm_ops {
            prepare: Some(Self::prepare),
            complete: Some(Self::complete),
            suspend: Some(Self::suspend),
            freeze: Some(Self::suspend),
            poweroff: Some(Self::suspend),
            resume: Some(Self::resume),
            thaw: Some(Self::resume),
            restore: Some(Self::resume),
            ..pin_init::zeroed()
        },
        ..pin_init::zeroed()
    };

    /// # Safety
    ///
    /// `device` must be the first field of a `Self` that lives for `'a`.
    unsafe fn ops<'a>(device: *mut bindings::device) -> &'a T {
        // SAFETY: By the function's requirement.
        unsafe { &(*device.cast::<Self>()).ops }
    }

    /// # Safety
    ///
    /// Only for the driver core, once the last reference to a `Self` has gone.
    unsafe extern "C" fn release(device: *mut bindings::device) {
        // SAFETY: `Node::add` made the pointer with `into_raw`.
        drop(unsafe { KBox::from_raw(device.cast::<Self>()) });
    }

    /// # Safety
    ///
    /// Only for the PM core, which holds a reference to the `Self`.
    unsafe extern "C" fn suspend(device: *mut bindings::device) -> c_int {
        // SAFETY: By the function's requirement.
        unsafe { Self::ops(device) }.suspend();
        0
    }

    /// # Safety
    ///
    /// As for `suspend`.
    unsafe extern "C" fn prepare(device: *mut bindings::device) -> c_int {
        // SAFETY: By the function's requirement.
        unsafe { Self::ops(device) }.prepare();
        0
    }

    /// # Safety
    ///
    /// As for `suspend`.
    unsafe extern "C" fn complete(device: *mut bindings::device) {
        // SAFETY: By the function's requirement.
        unsafe { Self::ops(device) }.complete();
    }

    /// # Safety
    ///
    /// As for `suspend`.
    unsafe extern "C" fn resume(device: *mut bindings::device) -> c_int {
        // SAFETY: By the function's requirement.
        unsafe { Self::ops(device) }.resume();
        0
    }
}

/// A device that exists until this is dropped.
///
/// # Invariants
///
/// `device` has been added, and this owns a reference to it.
pub struct Node<T> {
    device: NonNull<bindings::device>,
    _subsystem: Arc<Subsystem>,
    _ops: PhantomData<Arc<T>>,
}

// SAFETY: A device can be deleted from any thread, and `T` is `Send` and `Sync`.
unsafe impl<T: NodeOps> Send for Node<T> {}
// SAFETY: A shared reference gives access to nothing.
unsafe impl<T: NodeOps> Sync for Node<T> {}

impl<T: NodeOps> Node<T> {
    /// Adds `/dev/NAME` as a child of `parent`.
    pub fn add(
        subsystem: Arc<Subsystem>,
        parent: &Device,
        name: &CStr,
        number: bindings::dev_t,
        ops: Arc<T>,
    ) -> Result<Self> {
        let mut attributes = KVec::new();
        for attribute in T::attributes() {
            attributes.push(core::ptr::from_ref(attribute).cast_mut().cast(), GFP_KERNEL)?;
        }
        attributes.push(null_mut(), GFP_KERNEL)?;
        let inner = init!(Inner {
            device <- pin_init::init_zeroed(),
            groups: [null(); 2],
            group <- pin_init::init_zeroed(),
            attributes,
            ops,
        });
        let inner = KBox::into_raw(KBox::init(inner, GFP_KERNEL)?);
        let device = inner.cast::<bindings::device>();

        // SAFETY: Nobody else has `inner` until `device_add`. What the device points to is static,
        // part of `inner`, or outlives its `device_del`. From `device_initialize` on, the last
        // `put_device` frees `inner`.
        unsafe {
            series::set_files(&mut (*inner).group, (*inner).attributes.as_mut_ptr());
            (*inner).groups[0] = &raw const (*inner).group;
            (*device).groups = (&raw mut (*inner).groups).cast();
            (*device).type_ = Inner::<T>::TYPE;
            (*device).parent = as_raw(parent);
            (*device).devt = number;
            match &subsystem.0 {
                Kind::Bus(bus) => (*device).bus = &**bus,
                Kind::Class(class) => (*device).class = *class,
            }
            bindings::device_initialize(device);
            let named = bindings::dev_set_name(device, c"%s".as_char_ptr(), name.as_char_ptr());
            to_result(named)
                .and_then(|()| to_result(bindings::device_add(device)))
                .inspect_err(|_| bindings::put_device(device))?;
            // INVARIANT: Added just above, with the reference from `device_initialize`.
            Ok(Self {
                device: NonNull::new_unchecked(device),
                _subsystem: subsystem,
                _ops: PhantomData,
            })
        }
    }

    /// The attribute `name`, for telling programs that it has changed.
    pub fn polled_file(&self, name: &CStr) -> Result<PolledFile> {
        let attribute = T::attributes().find(|it| it.name == name);
        let name = attribute.ok_or(ENOENT)?.name;
        // SAFETY: By the type invariant the device is added, and it has that attribute.
        unsafe { PolledFile::of(Device::from_raw(self.device.as_ptr()), name) }
    }
}

impl<T> Drop for Node<T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::device_unregister(self.device.as_ptr()) };
    }
}
