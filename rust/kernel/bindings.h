/* SPDX-License-Identifier: GPL-2.0 */
/* The headers of what bindings.allow lists. */

#include <linux/cdev.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/i2c.h>
#include <linux/irq.h>
#include <linux/platform_data/tda9950.h>
#include <linux/pm_domain.h>
#include <linux/pm_qos.h>
#include <linux/reboot.h>
#include <linux/version.h>
#include <media/rc-core.h>

#include "series/helpers.h"
#include "trace.h"

/* bindgen cannot evaluate BIT(). */
static const u32 CEC_DL_FLAG_AUTOPROBE_CONSUMER = DL_FLAG_AUTOPROBE_CONSUMER;
