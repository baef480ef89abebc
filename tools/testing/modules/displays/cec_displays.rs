// SPDX-License-Identifier: GPL-2.0

//! This module's own copy of the models' port, since an object cannot be part of two modules.

#[path = "../chips/cec_models.rs"]
mod port;
