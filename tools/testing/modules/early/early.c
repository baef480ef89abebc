// SPDX-License-Identifier: GPL-2.0
/*
 * A built-in C driver that registers its adapter as soon as the C framework would allow it,
 * and the display of cec_vendor.rs.
 */

#include <linux/platform_device.h>
#include <media/cec-notifier.h>
#include <media/cec.h>

static int early_enable(struct cec_adapter *adap, bool enable)
{
	return 0;
}

static int early_log_addr(struct cec_adapter *adap, u8 address)
{
	return 0;
}

/* It is on no bus. */
static int early_transmit(struct cec_adapter *adap, u8 attempts, u32 signal_free_time,
			  struct cec_msg *msg)
{
	return -EIO;
}

static int early_probe(struct platform_device *pdev)
{
	static const struct cec_adap_ops ops = {
		.adap_enable = early_enable,
		.adap_log_addr = early_log_addr,
		.adap_transmit = early_transmit,
	};
	struct cec_adapter *adap = cec_allocate_adapter(&ops, NULL, "early", CEC_CAP_DEFAULTS, 1);
	int error = PTR_ERR_OR_ZERO(adap) ?: cec_register_adapter(adap, &pdev->dev);

	if (error)
		cec_delete_adapter(adap);
	return error;
}

static struct platform_driver early_driver = {
	.driver.name = "cec_early",
};

/* This way of registering allows no deferred probe, and no unbinding. */
static int __init early_init(void)
{
	return PTR_ERR_OR_ZERO(platform_create_bundle(&early_driver, early_probe,
						      NULL, 0, NULL, 0));
}
subsys_initcall_sync(early_init);

static int __init display_init(void)
{
	struct platform_device *pdev;

	pdev = platform_device_register_simple("cec_vendor", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(pdev))
		return PTR_ERR(pdev);
	cec_notifier_set_phys_addr(cec_notifier_conn_register(&pdev->dev, NULL, NULL), 0x2100);
	return 0;
}
late_initcall(display_init);
