// SPDX-License-Identifier: GPL-2.0

//! The same for what is told that a module goes.

use cec_kernel::module::Owner;
use kernel::sync::Arc;

/// A watch.
pub fn watch<T: Send + Sync>(module: Owner, value: Arc<T>) {
    core::mem::forget(module.watch(value, |_| ())); //~ may not live long enough
}
