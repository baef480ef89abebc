// SPDX-License-Identifier: GPL-2.0

//! An adapter's directory in debugfs.

use crate::{framework::Framework, shared::Shared, AdapterOps};
use cec_kernel::debugfs::{Subdir, TextFile};
use cec_protocol::text;
use kernel::{prelude::*, seq_file::SeqFile, seq_print, sync::Arc};

pub(crate) fn create(
    framework: &Framework,
    name: &CStr,
    shared: &Arc<Shared>,
    ops: &dyn AdapterOps,
) -> Result<Subdir> {
    let mut dir = framework.debugfs.subdir(name);
    dir.add(
        c"status",
        0o444,
        Arc::new(Status(shared.clone()), GFP_KERNEL)?,
    )?;
    let timeouts = Arc::new(InjectedTimeouts(shared.clone()), GFP_KERNEL)?;
    dir.add(c"error-inj-tx-timeouts", 0o644, timeouts)?;
    if ops.error_injection().is_some() {
        dir.add(
            c"error-inj",
            0o644,
            Arc::new(InjectedErrors(shared.clone()), GFP_KERNEL)?,
        )?;
    }
    Ok(dir)
}

struct Status(Arc<Shared>);

impl TextFile for Status {
    fn show(&self, out: &SeqFile) -> Result {
        let driver = self.0.driver.lock();
        out.call_printf(format_args!("{}", *self.0.state.lock()));
        driver.as_ref().ok_or(ENODEV)?.ops.status(out);
        Ok(())
    }
}

/// How many of the driver's next results are discarded, so that those frames time out.
struct InjectedTimeouts(Arc<Shared>);

impl TextFile for InjectedTimeouts {
    fn show(&self, out: &SeqFile) -> Result {
        let count = self.0.state.lock().results_to_discard;
        seq_print!(out, "{count}");
        Ok(())
    }

    fn store(&self, written: &[u8]) -> Result {
        let count = text::sole_number(written, u32::MAX);
        let count = count.map_err(|problem| self.0.name.explain(EINVAL, problem))?;
        self.0.state.lock().results_to_discard = count;
        Ok(())
    }
}

struct InjectedErrors(Arc<Shared>);

impl InjectedErrors {
    fn with_file(&self, call: impl FnOnce(&dyn TextFile) -> Result) -> Result {
        let driver = self.0.driver.lock();
        call(
            driver
                .as_ref()
                .and_then(|driver| driver.ops.error_injection())
                .ok_or(ENODEV)?,
        )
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
