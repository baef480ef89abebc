// SPDX-License-Identifier: GPL-2.0
/*
 * The PC's clock chip ends a suspend-to-idle a few seconds after this is loaded, and the PC can be
 * switched off. Our own kernels have no ACPI to do either, and QEMU's ACPI does not do the first.
 */

#include <linux/interrupt.h>
#include <linux/mc146818rtc.h>
#include <linux/module.h>
#include <linux/reboot.h>
#include <linux/rtc.h>

#define ALARM_SECONDS 4

static struct rtc_device *rtc;
static bool has_acpi;

static int set_alarm(void)
{
	struct rtc_wkalrm alarm = { .enabled = 1 };
	int error = rtc_read_time(rtc, &alarm.time);

	if (error)
		return error;
	rtc_time64_to_tm(rtc_tm_to_time64(&alarm.time) + ALARM_SECONDS, &alarm.time);
	return rtc_set_alarm(rtc, &alarm);
}

static void let_go(void)
{
	if (has_acpi)
		disable_irq_wake(RTC_IRQ);
	else
		device_init_wakeup(rtc->dev.parent, false);
	rtc_class_close(rtc);
}

static int __init alarm_module_init(void)
{
	int error;

	rtc = rtc_class_open("rtc0");
	if (!rtc)
		return -ENODEV;
	has_acpi = device_may_wakeup(rtc->dev.parent);
	if (has_acpi)
		error = enable_irq_wake(RTC_IRQ) ?: set_alarm();
	else
		/* QEMU exits on a reset. */
		error = device_init_wakeup(rtc->dev.parent, true) ?: set_alarm() ?:
			register_platform_power_off(emergency_restart);
	if (error)
		let_go();
	return error;
}
module_init(alarm_module_init);

static void __exit alarm_module_exit(void)
{
	unregister_platform_power_off(emergency_restart);
	let_go();
}
module_exit(alarm_module_exit);

MODULE_DESCRIPTION("Wakes QEMU's PC and switches it off");
MODULE_LICENSE("GPL");
