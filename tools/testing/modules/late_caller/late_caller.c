// SPDX-License-Identifier: GPL-2.0
/*
 * A C driver with a managed resource that uses the adapter after it has been
 * deleted, as cec-gpio's interrupts can.
 */
#define pr_fmt(fmt) "late_caller: " fmt

#include <linux/delay.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/cec.h>

static char *fail = "never";
module_param(fail, charp, 0444);
MODULE_PARM_DESC(fail, "The probe fails 'before' or 'after' it registers the adapter");

static char *parent = KBUILD_MODNAME;
module_param(parent, charp, 0444);
MODULE_PARM_DESC(parent, "The platform device that is the adapter's parent");

static struct platform_device *device;
static struct cec_adapter *adapter;

static int on_enable(struct cec_adapter *adap, bool on)
{
	pr_info("%s while %sregistered\n", on ? "on" : "off",
		cec_is_registered(adap) ? "" : "un");
	return 0;
}

static int on_address(struct cec_adapter *adap, u8 address)
{
	return 0;
}

static int on_transmit(struct cec_adapter *adap, u8 attempts, u32 free_time,
		       struct cec_msg *msg)
{
	return -EIO;
}

static int on_received(struct cec_adapter *adap, struct cec_msg *msg)
{
	pr_info("received\n");
	return 0;
}

/* Keeps the framework busy, so that a test can line calls up behind it. */
static void on_status(struct cec_adapter *adap, struct seq_file *file)
{
	ssleep(1);
}

static void on_free(struct cec_adapter *adap)
{
	pr_info("deleted\n");
}

static const struct cec_adap_ops ops = {
	.adap_enable = on_enable,
	.adap_log_addr = on_address,
	.adap_transmit = on_transmit,
	.adap_status = on_status,
	.adap_free = on_free,
	.received = on_received,
};

static void use_late(void *unused)
{
	struct cec_msg poll = { .len = 1, .msg = { 0xf0 } };
	struct cec_msg standby = { .len = 2, .msg = { 0x0f, CEC_MSG_STANDBY } };

	/* Outlasts any fixed delay that might pass for a cure. */
	ssleep(60);
	cec_queue_pin_hpd_event(adapter, true, ktime_get());
	cec_queue_pin_5v_event(adapter, true, ktime_get());
	cec_transmit_attempt_done(adapter, CEC_TX_STATUS_OK);
	cec_received_msg(adapter, &standby);
	cec_s_phys_addr(adapter, 0x1000, true);
	pr_info("%.31s sends: %d\n", adapter->name,
		cec_transmit_msg(adapter, &poll, true));
}

static int late_caller_probe(struct platform_device *pdev)
{
	struct device *dev __free(put_device) =
		bus_find_device_by_name(&platform_bus_type, NULL, parent);
	int error;

	adapter = cec_allocate_adapter(&ops, NULL, "late", CEC_CAP_DEFAULTS, 1);
	if (IS_ERR(adapter))
		return PTR_ERR(adapter);

	error = devm_add_action(&pdev->dev, use_late, NULL);
	if (!error)
		error = strcmp(fail, "before") ?
			cec_register_adapter(adapter, dev) : -ENODEV;
	if (error) {
		cec_delete_adapter(adapter);
		return error;
	}
	if (strcmp(fail, "after"))
		return 0;
	cec_unregister_adapter(adapter);
	return -ENODEV;
}

static void late_caller_remove(struct platform_device *pdev)
{
	cec_unregister_adapter(adapter);
}

static struct platform_driver driver = {
	.probe = late_caller_probe,
	.remove = late_caller_remove,
	.driver.name = KBUILD_MODNAME,
};

static int __init late_caller_init(void)
{
	int error;

	device = platform_device_register_simple(KBUILD_MODNAME, PLATFORM_DEVID_NONE, NULL, 0);
	error = PTR_ERR_OR_ZERO(device) ?: platform_driver_register(&driver);
	if (error)
		platform_device_unregister(device);
	return error;
}
module_init(late_caller_init);

static void __exit late_caller_exit(void)
{
	platform_driver_unregister(&driver);
	platform_device_unregister(device);
}
module_exit(late_caller_exit);

MODULE_DESCRIPTION("Uses its CEC adapter after deleting it");
MODULE_LICENSE("GPL");
