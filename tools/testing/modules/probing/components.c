// SPDX-License-Identifier: GPL-2.0
/*
 * A graphics card of components, which binds in vc4's order. Its HDMI port, whose own probe has long
 * ended, takes its registers, registers CEC with DRM's helper, and then finds that its audio is
 * missing. It logs as spy.c does. Its bus has a TV that only acknowledges.
 */
#define pr_fmt(fmt) "spy: " fmt

#include <drm/display/drm_hdmi_cec_helper.h>
#include <drm/drm_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <linux/component.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/cec.h>

enum { PORT, CARD, DEVICES };

static int probe_error = -EPROBE_DEFER;
module_param(probe_error, int, 0644);
MODULE_PARM_DESC(probe_error, "What the port's audio returns");

static struct platform_device *devices[DEVICES];
static bool has_registers;
static u8 result;

static struct card {
	struct drm_device drm;
	struct drm_connector connector;
} *card;

static void end_frame(struct work_struct *work)
{
	drm_connector_hdmi_cec_transmit_attempt_done(&card->connector, result);
}
static DECLARE_DELAYED_WORK(wire, end_frame);

static int on_init(struct drm_connector *connector)
{
	return 0;
}

static int on_enable(struct drm_connector *connector, bool on)
{
	pr_info("call enable %d\n", on);
	return 0;
}

static int on_address(struct drm_connector *connector, u8 address)
{
	pr_info("call address %u\n", address);
	WARN_ON(!has_registers);
	return 0;
}

static int on_transmit(struct drm_connector *connector, u8 attempts, u32 free_time,
		       struct cec_msg *msg)
{
	pr_info("call transmit %*phC\n", msg->len, msg->msg);
	WARN_ON(!has_registers);
	result = msg->len == 1 ? CEC_TX_STATUS_NACK : CEC_TX_STATUS_OK;
	schedule_delayed_work(&wire, msecs_to_jiffies(30));
	return 0;
}

static void unmap(void *unused)
{
	has_registers = false;
	disable_delayed_work_sync(&wire);
}

static int bind_port(struct device *dev, struct device *master, void *unused)
{
	static const struct drm_connector_funcs funcs;
	static const struct drm_connector_hdmi_cec_funcs cec = {
		.init = on_init, .enable = on_enable, .log_addr = on_address, .transmit = on_transmit,
	};
	struct drm_connector *connector = &card->connector;
	int error;

	has_registers = true;
	enable_delayed_work(&wire);
	error = devm_add_action_or_reset(dev, unmap, NULL) ?:
		drmm_connector_init(&card->drm, connector, &funcs, DRM_MODE_CONNECTOR_HDMIA, NULL) ?:
		drmm_connector_hdmi_cec_register(connector, &cec, "components", 1, dev);
	if (error)
		return error;
	connector->display_info.source_physical_address = 0x1000;
	drm_connector_cec_phys_addr_set(connector);
	msleep(500);
	return probe_error;
}

static int bind_card(struct device *dev)
{
	static const struct drm_driver driver = {
		.driver_features = DRIVER_MODESET, .name = KBUILD_MODNAME,
	};

	card = devm_drm_dev_alloc(dev, &driver, struct card, drm);
	return PTR_ERR_OR_ZERO(card) ?: drmm_mode_config_init(&card->drm) ?:
	       component_bind_all(dev, NULL);
}

static void unbind_card(struct device *dev)
{
	pr_info("unregistering\n");
	component_unbind_all(dev, NULL);
}

static const struct component_ops port_ops = { .bind = bind_port };
static const struct component_master_ops card_ops = { .bind = bind_card, .unbind = unbind_card };

static int components_probe(struct platform_device *pdev)
{
	struct component_match *match = NULL;
	int error;

	if (pdev->id == PORT)
		return component_add(&pdev->dev, &port_ops);
	pr_info("probing\n");
	component_match_add(&pdev->dev, &match, component_compare_dev, &devices[PORT]->dev);
	error = component_master_add_with_match(&pdev->dev, &card_ops, match);
	pr_info("probed: %d\n", error);
	return error;
}

static void components_remove(struct platform_device *pdev)
{
	if (pdev->id == PORT)
		return component_del(&pdev->dev, &port_ops);
	component_master_del(&pdev->dev, &card_ops);
	pr_info("unregistered\n");
}

static struct platform_driver components_driver = {
	.probe = components_probe,
	.remove = components_remove,
	.driver.name = KBUILD_MODNAME,
};

static void components_exit(void)
{
	platform_device_unregister(devices[CARD]);
	platform_device_unregister(devices[PORT]);
	platform_driver_unregister(&components_driver);
}
module_exit(components_exit);

static int __init components_init(void)
{
	int error = platform_driver_register(&components_driver);

	disable_delayed_work(&wire);
	for (int i = 0; i < DEVICES && !error; i++) {
		devices[i] = platform_device_register_simple(KBUILD_MODNAME, i, NULL, 0);
		error = PTR_ERR_OR_ZERO(devices[i]);
		if (error)
			components_exit();
	}
	return error;
}
module_init(components_init);

MODULE_DESCRIPTION("A graphics card whose bind is deferred after it has registered CEC");
MODULE_LICENSE("GPL");
