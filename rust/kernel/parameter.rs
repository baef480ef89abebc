// SPDX-License-Identifier: GPL-2.0

//! Module parameters that root can read and change in sysfs, which those of `module!` are not.

use crate::{bindings, module::THIS_MODULE};
use core::cell::UnsafeCell;
use kernel::{module_param::KernelParam, prelude::*, str::as_char_ptr_in_const_context};

/// A type that the kernel can parse and show.
///
/// # Safety
///
/// `OPS` must read and write a valid `Self`, with single accesses.
pub unsafe trait Value: Copy {
    #[doc(hidden)]
    const OPS: *const bindings::kernel_param_ops;
}

// SAFETY: `param_ops_int` works on an `int`.
unsafe impl Value for i32 {
    const OPS: *const bindings::kernel_param_ops = &raw const bindings::param_ops_int;
}

// SAFETY: `param_ops_uint` works on an `unsigned int`.
unsafe impl Value for u32 {
    const OPS: *const bindings::kernel_param_ops = &raw const bindings::param_ops_uint;
}

// SAFETY: `param_ops_bool` stores only `true` or `false`.
unsafe impl Value for bool {
    const OPS: *const bindings::kernel_param_ops = &raw const bindings::param_ops_bool;
}

/// The value of a parameter. [`writable_parameter!`](crate::writable_parameter) gives it a name.
pub struct Parameter<T>(UnsafeCell<T>);

// SAFETY: The value is only accessed by single loads and stores, which the kernel's memory model
// makes atomic.
unsafe impl<T: Value> Sync for Parameter<T> {}

impl<T: Value> Parameter<T> {
    /// A parameter with this default.
    pub const fn new(default: T) -> Self {
        Self(UnsafeCell::new(default))
    }

    /// The current value.
    #[inline]
    pub fn get(&self) -> T {
        // SAFETY: The cell is valid, and by `Value`'s requirement always holds a valid `T`.
        unsafe { self.0.get().read_volatile() }
    }

    #[doc(hidden)]
    pub const fn declaration(&'static self, name: &'static CStr) -> KernelParam {
        KernelParam::new(bindings::kernel_param {
            name: as_char_ptr_in_const_context(name),
            mod_: THIS_MODULE,
            ops: T::OPS,
            perm: 0o644,
            level: -1,
            flags: 0,
            __bindgen_anon_1: bindings::kernel_param__bindgen_ty_1 {
                arg: self.0.get().cast(),
            },
        })
    }
}

/// Makes a static [`Parameter`] a parameter of the calling module.
///
/// ```ignore
/// writable_parameter!("debug": "int" = DEBUG, "How much to log");
/// ```
#[macro_export]
macro_rules! writable_parameter {
    ($name:literal: $type:literal = $value:path, $description:literal) => {
        const _: () = {
            #[link_section = "__param"]
            #[used(compiler)]
            static DECLARATION: ::kernel::module_param::KernelParam =
                $value.declaration(::kernel::c_str!($name));

            const TEXT: &str = concat!(
                concat!("parmtype=", $name, ":", $type, "\0"),
                concat!("parm=", $name, ":", $description, "\0"),
            );
            #[link_section = ".modinfo"]
            #[used(compiler)]
            static INFO: [u8; TEXT.len()] = *TEXT.as_bytes().first_chunk().unwrap();
        };
    };
}
