// SPDX-License-Identifier: GPL-2.0

//! The debugfs file `error-inj` of a pin.

use super::engine::{no_injections, PinEngine};
use crate::adapter::log::bad_line;
use cec_kernel::debugfs::TextFile;
use cec_protocol::pin::inject;
use kernel::{prelude::*, seq_file::SeqFile};

impl TextFile for PinEngine {
    fn show(&self, out: &SeqFile) -> Result {
        // Formatting under the lock would make a bit late.
        let mut copy = no_injections()?;
        (self.timing).with(|timing| copy.copy_from(timing.engine.injections()));
        out.call_printf(format_args!("{copy}"));
        Ok(())
    }

    fn store(&self, text: &[u8]) -> Result {
        for command in inject::parse(text).map_err(|line| bad_line("error-inj", line))? {
            self.run(false, &mut |engine, wiring| engine.inject(command, wiring));
        }
        Ok(())
    }
}
