// SPDX-License-Identifier: GPL-2.0

//! A union that is built from a small member has uninitialised bytes.

use cec_kernel::uapi::{cec_connector_info, cec_event};
use kernel::{prelude::*, uaccess::UserSliceWriter};

/// An event.
pub fn event(event: &cec_event, mut program: UserSliceWriter) -> Result {
    program.write(event) //~ AsBytes` is not satisfied
}

/// A connector.
pub fn connector(info: &cec_connector_info, mut program: UserSliceWriter) -> Result {
    program.write(info) //~ AsBytes` is not satisfied
}
