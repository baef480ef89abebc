// SPDX-License-Identifier: GPL-2.0
/*
 * Lets the PC's clock chip end a suspend-to-idle. Its driver leaves that to an ACPI event, which
 * QEMU does not raise.
 */

#include <linux/interrupt.h>
#include <linux/mc146818rtc.h>
#include <linux/module.h>

static int __init alarm_module_init(void)
{
	return enable_irq_wake(RTC_IRQ);
}
module_init(alarm_module_init);

static void __exit alarm_module_exit(void)
{
	disable_irq_wake(RTC_IRQ);
}
module_exit(alarm_module_exit);

MODULE_DESCRIPTION("Wakes QEMU's PC by its clock chip");
MODULE_LICENSE("GPL");
