// SPDX-License-Identifier: GPL-2.0
/*
 * The C half of the `kernel` crate: Linux 6.18's helpers, and what other kernels need instead. The
 * crate gets a helper only if the kernel has no function of that name, or Kbuild hides that one.
 */

#include "bindings.h"

#include "linux/helpers/atomic.c"
#include "linux/helpers/barrier.c"
#include "linux/helpers/bug.c"
#include "linux/helpers/build_assert.c"
#include "linux/helpers/build_bug.c"
#include "linux/helpers/clk.c"
#include "linux/helpers/completion.c"
#include "linux/helpers/cred.c"
#include "linux/helpers/device.c"
#include "linux/helpers/err.c"
#include "linux/helpers/fs.c"
#include "linux/helpers/io.c"
#include "linux/helpers/irq.c"
#include "linux/helpers/mutex.c"
#include "linux/helpers/of.c"
#include "linux/helpers/page.c"
#include "linux/helpers/pid_namespace.c"
#include "linux/helpers/platform.c"
#include "linux/helpers/poll.c"
#include "linux/helpers/processor.c"
#include "linux/helpers/property.c"
#include "linux/helpers/rcu.c"
#include "linux/helpers/refcount.c"
#include "linux/helpers/security.c"
#include "linux/helpers/signal.c"
#include "linux/helpers/slab.c"
#include "linux/helpers/spinlock.c"
#include "linux/helpers/sync.c"
#include "linux/helpers/task.c"
#include "linux/helpers/time.c"
#include "linux/helpers/uaccess.c"
#include "linux/helpers/wait.c"
#include "linux/helpers/workqueue.c"

/* For the panic handler. */
void cec_helper_BUG_ON(bool condition)
{
	BUG_ON(condition);
}

/* Modules cannot call vrealloc(), so a `VVec` compiles but does not link. */
void *cec_helper_vrealloc_node_align(const void *old, size_t size, unsigned long align, gfp_t flags,
				     int node);

#include "print.c"
#include "backports.c"
