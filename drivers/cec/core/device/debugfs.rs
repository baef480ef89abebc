// SPDX-License-Identifier: GPL-2.0

//! An adapter's directory in debugfs.

use super::{registry::Registry, CecDevice};
use cec_kernel::debugfs::{Subdir, TextFile};
use cec_kernel::series::text::shown;
use kernel::{prelude::*, seq_file::SeqFile, seq_print, sync::Arc};

pub(super) fn fill(mut dir: Subdir, device: &Arc<CecDevice>) -> Result<Subdir> {
    dir.add(
        c"status",
        0o444,
        Arc::new(Status(device.clone()), GFP_KERNEL)?,
    )?;
    let timeouts = Arc::new(InjectedTimeouts(device.clone()), GFP_KERNEL)?;
    dir.add(c"error-inj-tx-timeouts", 0o644, timeouts)?;
    let errors = InjectedErrors(device.clone());
    if errors.with_file(|_| Ok(())).is_ok() {
        dir.add(c"error-inj", 0o644, Arc::new(errors, GFP_KERNEL)?)?;
    }
    Ok(dir)
}

struct Status(Arc<CecDevice>);

impl TextFile for Status {
    fn show(&self, out: &SeqFile) -> Result {
        let driver = self.0.state.driver.lock();
        out.call_printf(format_args!("{}", *self.0.state.lock()));
        if let Some(display) = Registry::get()?.displays.lock().awaited_by(&self.0.state) {
            let name = display.map_or(c"unnamed", cec_kernel::device::name);
            seq_print!(out, "waiting for the display: {}\n", shown(name));
        }
        driver.as_ref().ok_or(ENODEV)?.ops.status(out);
        Ok(())
    }
}

/// How many of the driver's next results are discarded, so that those frames time out.
struct InjectedTimeouts(Arc<CecDevice>);

impl TextFile for InjectedTimeouts {
    fn show(&self, out: &SeqFile) -> Result {
        let count = self.0.state.lock().results_to_discard;
        seq_print!(out, "{count}");
        Ok(())
    }

    fn store(&self, written: &[u8]) -> Result {
        self.0.state.lock().results_to_discard = self.0.parse_number(written)?;
        Ok(())
    }
}

struct InjectedErrors(Arc<CecDevice>);

impl InjectedErrors {
    fn with_file(&self, call: impl FnOnce(&dyn TextFile) -> Result) -> Result {
        let driver = self.0.state.driver.lock();
        let file = driver.as_ref().and_then(|it| it.ops.error_injection());
        call(file.ok_or(ENODEV)?)
    }
}

impl TextFile for InjectedErrors {
    fn show(&self, out: &SeqFile) -> Result {
        self.with_file(|file| file.show(out))
    }

    fn store(&self, written: &[u8]) -> Result {
        self.with_file(|file| file.store(written))
    }
}
