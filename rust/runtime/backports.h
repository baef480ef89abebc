/* SPDX-License-Identifier: GPL-2.0 */
/* The types and macros that Linux 6.18's crate and helpers need, and other kernels lack. */

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 14, 0)
#include <linux/device/faux.h>
#else
struct faux_device {
	struct device dev;
};
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 18, 0)
/* The crate makes each size a multiple of the alignment, which kmalloc() then keeps to. */
#define krealloc_node_align(old, size, align, flags, node) krealloc(old, size, flags)
#define kvrealloc_node_align(old, size, align, flags, node) \
	((align) > PAGE_SIZE ? NULL : kvrealloc(old, size, flags))
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 14, 0)
/* The kernel's own actions cannot be removed without a warning if they are running. */
int cec_add_action(struct device *device, void (*run)(void *), void *data, bool reset);
#undef devm_add_action
#undef devm_add_action_or_reset
#define devm_add_action(device, action, data) cec_add_action(device, action, data, false)
#define devm_add_action_or_reset(device, action, data) cec_add_action(device, action, data, true)
#endif

/* Later kernels have lost this. */
#ifndef task_euid
#define task_euid(task) task_cred_xxx(task, euid)
#endif
