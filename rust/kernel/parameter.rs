// SPDX-License-Identifier: GPL-2.0

//! Module parameters that root can read and change in sysfs, which those of `module!` are not.

use crate::{
    bindings,
    module::CALLING_MODULE,
    series::atomic::{atomic_load, Relaxed},
};
use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicBool, Ordering};
use kernel::ffi::{c_char, c_int};

/// A type that the kernel can parse and show.
///
/// # Safety
///
/// `OPS` must read and write a valid `Self`, with single accesses.
pub unsafe trait Value: Copy {
    #[doc(hidden)]
    const OPS: *const bindings::kernel_param_ops;

    /// # Safety
    ///
    /// `place` must be valid, and be written only by `OPS`.
    #[doc(hidden)]
    unsafe fn load(place: *mut Self) -> Self;
}

macro_rules! values {
    ($($type:ty: $ops:ident,)*) => {$(
        // SAFETY: These are the kernel's operations for that type.
        unsafe impl Value for $type {
            const OPS: *const bindings::kernel_param_ops = &raw const bindings::$ops;

            #[inline]
            unsafe fn load(place: *mut Self) -> Self {
                // SAFETY: By the function's requirement.
                unsafe { atomic_load(place, Relaxed) }
            }
        }
    )*};
}

values! {
    i32: param_ops_int,
    u32: param_ops_uint,
    bool: param_ops_bool,
}

/// An unsigned number of which it is known whether the user has set it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Optional {
    /// First, where the kernel's own operations expect it.
    value: u32,
    is_set: bool,
}

impl Optional {
    /// It reads as 0.
    pub const UNSET: Self = Self {
        value: 0,
        is_set: false,
    };

    /// The user's value.
    pub fn chosen(self) -> Option<u32> {
        self.is_set.then_some(self.value)
    }

    /// # Safety
    ///
    /// As for `param_set_uint()`, and the parameter must be an `Optional`.
    unsafe extern "C" fn set(
        text: *const c_char,
        parameter: *const bindings::kernel_param,
    ) -> c_int {
        // SAFETY: By the function's requirement. Others only read the flag, atomically.
        unsafe {
            let result = bindings::param_set_uint(text, parameter);
            if result == 0 {
                let this = (*parameter).__bindgen_anon_1.arg.cast::<Self>();
                AtomicBool::from_ptr(&raw mut (*this).is_set).store(true, Ordering::Release);
            }
            result
        }
    }
}

// SAFETY: The operations use each field as what it is, with single accesses.
unsafe impl Value for Optional {
    const OPS: *const bindings::kernel_param_ops = &bindings::kernel_param_ops {
        set: Some(Self::set),
        get: Some(bindings::param_get_uint),
        ..pin_init::zeroed()
    };

    #[inline]
    unsafe fn load(place: *mut Self) -> Self {
        // SAFETY: By the function's requirement.
        unsafe {
            let is_set = AtomicBool::from_ptr(&raw mut (*place).is_set).load(Ordering::Acquire);
            Self {
                is_set,
                value: u32::load(&raw mut (*place).value),
            }
        }
    }
}

/// The value of a parameter. [`writable_parameter!`](crate::writable_parameter) gives it a name.
pub struct Parameter<T>(UnsafeCell<T>);

// SAFETY: Rust only reads the value, atomically, and C writes it with a single store.
unsafe impl<T: Value> Sync for Parameter<T> {}

impl<T: Value> Parameter<T> {
    /// A parameter with this default.
    pub const fn new(default: T) -> Self {
        Self(UnsafeCell::new(default))
    }

    /// The current value.
    pub fn get(&self) -> T {
        // SAFETY: The cell is valid, and only the kernel's operations write it.
        unsafe { T::load(self.0.get()) }
    }

    /// The current value, by the name that the parameters of `module!` have for it.
    pub fn value(&self) -> T {
        self.get()
    }

    #[doc(hidden)]
    pub const fn declaration(
        &'static self,
        name: &'static [u8],
        mode: u16,
        in_module: bool,
    ) -> Declaration {
        assert!(matches!(name, [.., 0]));
        Declaration(bindings::kernel_param {
            name: name.as_ptr(),
            mod_: match in_module {
                true => CALLING_MODULE,
                false => core::ptr::null_mut(),
            },
            ops: T::OPS,
            perm: mode,
            level: -1,
            flags: 0,
            __bindgen_anon_1: bindings::kernel_param__bindgen_ty_1 {
                arg: self.0.get().cast(),
            },
        })
    }
}

#[doc(hidden)]
#[repr(transparent)]
pub struct Declaration(bindings::kernel_param);

// SAFETY: Only the kernel uses it.
unsafe impl Sync for Declaration {}

/// Makes a static [`Parameter`] a parameter of the calling module.
///
/// ```ignore
/// writable_parameter!("debug": "int" = DEBUG, "How much to log");
/// ```
#[macro_export]
macro_rules! writable_parameter {
    ($name:literal: $type:literal = $value:path, $description:literal) => {
        $crate::declare_parameter!(0o644, $name, $type, $value, $description);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! declare_parameter {
    ($mode:literal, $name:expr, $type:literal, $value:path, $description:literal) => {
        const _: () = {
            $crate::qualified_text!(NAME = concat!($name, "\0"));
            #[link_section = "__param"]
            #[used(compiler)]
            static DECLARATION: $crate::parameter::Declaration =
                $value.declaration(&NAME, $mode, cfg!(MODULE));

            $crate::qualified_text!(
                #[link_section = ".modinfo"]
                #[used(compiler)]
                TYPE = concat!("parmtype=", $name, ":", $type, "\0")
            );
            $crate::qualified_text!(
                #[link_section = ".modinfo"]
                #[used(compiler)]
                DESCRIPTION = concat!("parm=", $name, ":", $description, "\0")
            );
        };
    };
}

/// A static with the bytes of a text. In built-in code, the module's name and a dot come first.
#[doc(hidden)]
#[macro_export]
#[allow(clippy::crate_in_macro_def)]
macro_rules! qualified_text {
    ($(#[$meta:meta])* $item:ident = $text:expr) => {
        $(#[$meta])*
        static $item: [u8; $text.len() + if cfg!(MODULE) { 0 } else { crate::__LOG_PREFIX.len() }] =
            $crate::parameter::qualified(crate::__LOG_PREFIX, $text.as_bytes());
    };
}

/// `text`, after the C string `module` and a dot if `N` has room for those.
#[doc(hidden)]
pub const fn qualified<const N: usize>(module: &[u8], text: &[u8]) -> [u8; N] {
    let (mut all, start, mut at) = ([b'.'; N], N - text.len(), 0);
    while at < N {
        if at >= start {
            all[at] = text[at - start];
        } else if module[at] != 0 {
            all[at] = module[at];
        }
        at += 1;
    }
    all
}

/// Declares static [`Parameter`]s, each of which is a [`writable_parameter!`](crate::writable_parameter).
///
/// ```ignore
/// writable_parameters! {
///     static DEBUG: i32 = 0, "debug": "int", "How much to log";
/// }
/// ```
#[macro_export]
macro_rules! writable_parameters {
    ($(
        $visibility:vis static $value:ident: $rust_type:ty = $default:expr,
        $name:literal: $type:literal, $description:literal;
    )*) => {$(
        #[doc = $description]
        $visibility static $value: $crate::parameter::Parameter<$rust_type> =
            $crate::parameter::Parameter::new($default);
        $crate::writable_parameter!($name: $type = $value, $description);
    )*};
}
