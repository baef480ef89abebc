/* SPDX-License-Identifier: GPL-2.0 */
/* What becomes `kernel::bindings`. */

/* First, or bindgen takes a forward reference to its enum for an int. */
#include <linux/hrtimer_types.h>

#include <linux/acpi.h>
#include <linux/blkdev.h>
#include <linux/cdev.h>
#include <linux/clk.h>
#include <linux/cred.h>
#include <linux/debugfs.h>
#include <linux/errname.h>
#include <linux/file.h>
#include <linux/i2c.h>
#include <linux/interrupt.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/of_device.h>
#include <linux/pid_namespace.h>
#include <linux/platform_device.h>
#include <linux/poll.h>
#include <linux/property.h>
#include <linux/security.h>
#include <linux/slab.h>
#include <linux/suspend.h>
#include <linux/version.h>
#include <linux/vmalloc.h>
#include <uapi/asm-generic/ioctl.h>

#include "backports.h"

/* The `kernel` crate defines it. */
char *rust_fmt_argument(char *start, char *end, const void *arguments);

/* bindgen cannot evaluate these macros. They lose their prefix afterwards. */
#ifdef __BINDGEN__
#define CONSTANT(type, name, value) const type CEC_CONSTANT_##name = (value)
CONSTANT(size_t, ARCH_KMALLOC_MINALIGN, ARCH_KMALLOC_MINALIGN);
CONSTANT(size_t, ARCH_SLAB_MINALIGN, ARCH_SLAB_MINALIGN);
CONSTANT(size_t, PAGE_SIZE, PAGE_SIZE);
CONSTANT(gfp_t, GFP_ATOMIC, GFP_ATOMIC);
CONSTANT(gfp_t, GFP_KERNEL, GFP_KERNEL);
CONSTANT(gfp_t, GFP_KERNEL_ACCOUNT, GFP_KERNEL_ACCOUNT);
CONSTANT(gfp_t, GFP_NOWAIT, GFP_NOWAIT);
CONSTANT(gfp_t, __GFP_HIGHMEM, ___GFP_HIGHMEM);
CONSTANT(gfp_t, __GFP_NOWARN, ___GFP_NOWARN);
CONSTANT(gfp_t, __GFP_ZERO, __GFP_ZERO);
#endif
