/* SPDX-License-Identifier: GPL-2.0 */
/* The headers of what bindings.allow lists. */

#include <linux/version.h>
#include <media/rc-core.h>
