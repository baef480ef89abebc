/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The user-space API of cec_core is the kernel's own. The Rust structs are
 * generated from this header, so the two cannot drift apart.
 */
#ifndef CEC_CORE_UAPI_H
#define CEC_CORE_UAPI_H

#include <linux/cec.h>

#endif
