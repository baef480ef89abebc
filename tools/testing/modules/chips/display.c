// SPDX-License-Identifier: GPL-2.0
/* The display driver that a CEC chip belongs to, and the files that control the two. */

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/pci.h>
#include <linux/platform_device.h>
#include <media/cec-notifier.h>

#include "models.h"

static char *chip = "dw-hdmi";
module_param(chip, charp, 0444);
MODULE_PARM_DESC(chip, "dw-hdmi, tda9950, tda998x, tda19988, cros-ec, cros-ec-v0 or soc");

static char *port = KBUILD_MODNAME;
module_param(port, charp, 0444);
MODULE_PARM_DESC(port, "The platform or PCI device in whose name the notifier is fed");

static char *port_name;
module_param(port_name, charp, 0444);
MODULE_PARM_DESC(port_name, "The name under which each of its outputs is registered");

static unsigned int probe_ms;
module_param(probe_ms, uint, 0444);
MODULE_PARM_DESC(probe_ms, "How long the display's probe goes on after it has made the chip's device");

static const struct model *const models[] = {
	&dw_hdmi_model, &tda9950_model, &tda998x_model, &tda19988_model,
	&cros_ec_model, &cros_ec_v0_model,
#ifdef WITH_SOC_MODEL
	&soc_model,
#endif
};
static const struct model *model;
static struct platform_device *display;
static struct cec_notifier *notifiers[3], **notifier = notifiers;
static struct hrtimer chatter;
static u32 chatter_us, accesses;
static u16 sink = CEC_PHYS_ADDR_INVALID;
static bool asleep, forgets_sink;

struct bus_port *model_port;
bool model_in_reset;
struct model_faults model_faults = { .wrong_length = U32_MAX };
u32 model_starts, model_stops;

bool model_transfer_fails(void)
{
	return model_faults.failing_transfer && !--model_faults.failing_transfer;
}

/* Without its clock, a real chip can hang the bus that it is on. */
void model_access(void)
{
	accesses++;
	if (READ_ONCE(asleep))
		pr_warn_ratelimited("models: the chip was touched while suspended\n");
}

u8 model_reported_length(u8 len)
{
	u32 wrong = xchg(&model_faults.wrong_length, U32_MAX);

	return wrong <= U8_MAX ? wrong : len;
}

static struct device *find_port(void)
{
	struct device *dev = bus_find_device_by_name(&platform_bus_type, NULL, port);

#ifdef CONFIG_PCI
	if (!dev)
		dev = bus_find_device_by_name(&pci_bus_type, NULL, port);
#endif
	return dev;
}

static int output_set(void *unused, u64 index)
{
	if (index >= ARRAY_SIZE(notifiers))
		return -EINVAL;
	notifier = &notifiers[index];
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(output_fops, NULL, output_set, "%llu\n");

static int connector_set(void *unused, u64 id)
{
	struct cec_connector_info info = { .type = CEC_CONNECTOR_TYPE_DRM, .drm.connector_id = id };
	struct device *dev __free(put_device) = find_port();

	if (!dev)
		return -ENODEV;
	cec_notifier_conn_unregister(*notifier);
	*notifier = id ? cec_notifier_conn_register(dev, port_name, &info) : NULL;
	return id && !*notifier ? -ENOMEM : 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(connector_fops, NULL, connector_set, "%llu\n");

static int phys_addr_set(void *unused, u64 address)
{
	sink = address;
	if (model->plug)
		model->plug(address);
	else
		cec_notifier_set_phys_addr(*notifier, address);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(phys_addr_fops, NULL, phys_addr_set, "%llu\n");

/* Frames at a rate that no wire could bring. */
static enum hrtimer_restart chat(struct hrtimer *timer)
{
	static const u8 standby[] = { 0x0f, CEC_MSG_STANDBY };

	model->listener.received(standby, sizeof(standby));
	hrtimer_forward_now(timer, us_to_ktime(chatter_us));
	return HRTIMER_RESTART;
}

static int chatter_set(void *unused, u64 period_us)
{
	hrtimer_cancel(&chatter);
	chatter_us = period_us;
	if (chatter_us)
		hrtimer_start(&chatter, 0, HRTIMER_MODE_REL);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(chatter_fops, NULL, chatter_set, "%llu\n");

static void add_files(struct dentry *dir)
{
	debugfs_create_file_unsafe("output", 0200, dir, NULL, &output_fops);
	debugfs_create_file_unsafe("connector", 0200, dir, NULL, &connector_fops);
	debugfs_create_file_unsafe("phys_addr", 0200, dir, NULL, &phys_addr_fops);
	debugfs_create_file_unsafe("chatter_us", 0200, dir, NULL, &chatter_fops);
	debugfs_create_u32("accesses", 0400, dir, &accesses);
	debugfs_create_u32("starts", 0600, dir, &model_starts);
	debugfs_create_u32("stops", 0600, dir, &model_stops);
	debugfs_create_bool("forgets_sink", 0600, dir, &forgets_sink);
	debugfs_create_u8("events_with_result", 0600, dir, &model_faults.events_with_result);
	debugfs_create_bool("error_with_result", 0600, dir, &model_faults.error_with_result);
	debugfs_create_u32("wrong_length", 0600, dir, &model_faults.wrong_length);
	debugfs_create_u32("failing_transfer", 0600, dir, &model_faults.failing_transfer);
	debugfs_create_bool("fail_after_effect", 0600, dir, &model_faults.fail_after_effect);
	debugfs_create_bool("in_reset", 0400, dir, &model_in_reset);
	debugfs_create_bool("needs_bit_15", 0600, dir, &model_faults.needs_bit_15);
	debugfs_create_bool("never_ready", 0600, dir, &model_faults.never_ready);
	debugfs_create_bool("unreachable", 0600, dir, &model_faults.unreachable);
	debugfs_create_u32("command_delay_us", 0600, dir, &model_faults.command_delay_us);
}

static void remove_files(void *dir)
{
	debugfs_remove(dir);
	for (int i = 0; i < ARRAY_SIZE(notifiers); i++)
		cec_notifier_conn_unregister(xchg(&notifiers[i], NULL));
}

static void disconnect(void *port)
{
	hrtimer_cancel(&chatter);
	bus_disconnect(port);
}

static int display_probe(struct platform_device *pdev)
{
	struct dentry *dir = debugfs_create_dir(KBUILD_MODNAME, NULL);
	struct device *dev = &pdev->dev;
	int irq = devm_add_action_or_reset(dev, remove_files, dir) ?: line_add(dev, dir);
	int error;

	if (irq < 0)
		return irq;
	hrtimer_setup(&chatter, chat, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	model_port = bus_connect(&model->listener);
	if (IS_ERR(model_port))
		return PTR_ERR(model_port);
	add_files(dir);
	error = devm_add_action_or_reset(dev, disconnect, model_port) ?: model->attach(dev, irq);
	if (probe_ms)
		msleep(probe_ms);
	return error;
}

static int display_suspend(struct device *dev)
{
	if (forgets_sink)
		cec_notifier_phys_addr_invalidate(*notifier);
	if (model->lose_power)
		model->lose_power();
	WRITE_ONCE(asleep, true);
	return 0;
}

static int display_resume(struct device *dev)
{
	WRITE_ONCE(asleep, false);
	if (forgets_sink)
		cec_notifier_set_phys_addr(*notifier, sink);
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(display_pm, display_suspend, display_resume);

static struct platform_driver display_driver = {
	.probe = display_probe,
	.driver = { .name = KBUILD_MODNAME, .pm = &display_pm },
};

static struct platform_device *add_display(void)
{
	struct platform_device_info info = { .name = KBUILD_MODNAME, .id = PLATFORM_DEVID_NONE };
	struct device_node *node __free(device_node) = model->add_nodes ? model->add_nodes() : NULL;

	if (IS_ERR(node))
		return ERR_CAST(no_free_ptr(node));
	info.fwnode = of_fwnode_handle(node);
	return platform_device_register_full(&info);
}

static void remove_display(void)
{
	platform_device_unregister(display);
	platform_driver_unregister(&display_driver);
	if (model->remove_nodes)
		model->remove_nodes();
}

static int __init models_init(void)
{
	int error;

	for (int i = 0; i < ARRAY_SIZE(models); i++)
		if (!strcmp(chip, models[i]->name))
			model = models[i];
	error = model ? platform_driver_register(&display_driver) : -EINVAL;
	if (error)
		return error;
	display = add_display();
	if (IS_ERR(display))
		remove_display();
	return PTR_ERR_OR_ZERO(display);
}
module_init(models_init);
module_exit(remove_display);

MODULE_DESCRIPTION("Models of HDMI bridges' CEC chips");
MODULE_LICENSE("GPL");
