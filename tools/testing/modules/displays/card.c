// SPDX-License-Identifier: GPL-2.0
/* The cards, their driver, and the files that control them. */

#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_mode_config.h>
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/cec.h>

#include "displays.h"

#define MAX_CARDS 2

static char *names[MAX_CARDS] = { "dongle" };
static unsigned int cards = 1;
module_param_array_named(cards, names, charp, &cards, 0444);
MODULE_PARM_DESC(cards, "For each card: dongle, adapter, notifier or tda998x");

static char *bridge = KBUILD_MODNAME ".0";
module_param(bridge, charp, 0444);
MODULE_PARM_DESC(bridge, "The platform device that is given to an HDMI helper");

static struct platform_device *devices[MAX_CARDS];

struct card *card_on_bus;

void card_access(struct card *card)
{
	if (READ_ONCE(card->asleep))
		pr_warn_ratelimited("displays: the chip was touched while suspended\n");
}

void card_raise_interrupt(struct card *card)
{
	schedule_delayed_work(&card->interrupt, msecs_to_jiffies(card->irq_delay_ms));
}

static void handle_interrupt(struct work_struct *work)
{
	struct card *card = container_of(work, struct card, interrupt.work);

	card->helper->interrupt(card);
}

void card_trace(struct card *card, const char *what, unsigned int value)
{
	if (card->trace)
		pr_info("displays: %s %x\n", what, value);
}

static int powered_set(void *data, u64 on)
{
	struct card *card = data;

	guard(spinlock_irqsave)(&card->lock);
	if (card->port && card->powered && !on) {
		card->helper->reset();
		bus_listen(card->port, false, 0);
		bus_cancel(card->port);
	}
	card->powered = on;
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(powered_fops, NULL, powered_set, "%llu\n");

/* A driver detects under this lock. */
static int detect(void *data, u64 unused)
{
	struct card *card = data;

	guard(mutex)(&card->drm.mode_config.mutex);
	return card->helper->detect(card);
}
DEFINE_DEBUGFS_ATTRIBUTE(detect_fops, NULL, detect, "%llu\n");

static int phys_addr_set(void *data, u64 address)
{
	struct card *card = data;

	guard(mutex)(&card->drm.mode_config.mutex);
	card->phys_addr = address;
	return card->helper->detect(card);
}
DEFINE_DEBUGFS_ATTRIBUTE(phys_addr_fops, NULL, phys_addr_set, "%llu\n");

static void add_files(struct card *card)
{
	struct dentry *dir = debugfs_create_dir(dev_name(card->drm.dev), NULL);

	card->files = dir;
	debugfs_create_file_unsafe("detect", 0200, dir, card, &detect_fops);
	if (!card->port)
		return;
	debugfs_create_file_unsafe("phys_addr", 0200, dir, card, &phys_addr_fops);
	debugfs_create_file_unsafe("powered", 0200, dir, card, &powered_fops);
	debugfs_create_u32("irq_delay_ms", 0600, dir, &card->irq_delay_ms);
	debugfs_create_bool("unreadable", 0600, dir, &card->unreadable);
	debugfs_create_bool("forgets_sink", 0600, dir, &card->forgets_sink);
	debugfs_create_bool("trace", 0600, dir, &card->trace);
}

static const struct file_operations card_fops = {
	.owner = THIS_MODULE,
	.open = drm_open,
	.release = drm_release,
	.fop_flags = FOP_UNSIGNED_OFFSET,
};

static const struct drm_driver card_drm_driver = {
	.driver_features = DRIVER_MODESET,
	.name = KBUILD_MODNAME,
	.desc = "A connector without a picture",
	.fops = &card_fops,
};

static const struct drm_connector_funcs connector_funcs;
static const struct drm_mode_config_funcs mode_config_funcs;

static void disconnect(void *data)
{
	struct card *card = data;

	powered_set(card, false);
	bus_disconnect(card->port);
	disable_delayed_work_sync(&card->interrupt);
	card_on_bus = NULL;
}

/* Gives the card a connector of its own, and the chip behind that a port of the bus. */
static int add_connector(struct card *card)
{
	if (card_on_bus)
		return -EBUSY;
	card->port = bus_connect(&card->helper->listener);
	if (IS_ERR(card->port))
		return PTR_ERR(card->port);
	card_on_bus = card;
	return devm_add_action_or_reset(card->drm.dev, disconnect, card) ?:
	       drmm_connector_init(&card->drm, &card->connector, &connector_funcs,
				   card->helper->connector_type, NULL);
}

static const struct helper *find_helper(const char *name)
{
	static const struct helper *const helpers[] = {
		&dongle_helper,
#ifdef CONFIG_DRM_DISPLAY_HDMI_CEC_NOTIFIER_HELPER
		&adapter_helper, &notifier_helper, &bridge_helper,
#endif
	};

	for (int i = 0; i < ARRAY_SIZE(helpers); i++)
		if (!strcmp(name, helpers[i]->name))
			return helpers[i];
	return NULL;
}

static int card_probe(struct platform_device *pdev)
{
	struct device *parent __free(put_device) =
		bus_find_device_by_name(&platform_bus_type, NULL, bridge);
	struct card *card = devm_drm_dev_alloc(&pdev->dev, &card_drm_driver, struct card, drm);
	const struct helper *helper = find_helper(names[pdev->id]);
	int error = PTR_ERR_OR_ZERO(card) ?: drmm_mode_config_init(&card->drm);

	if (error)
		return error;
	if (!helper || !parent)
		return -EINVAL;
	platform_set_drvdata(pdev, card);
	spin_lock_init(&card->lock);
	INIT_DELAYED_WORK(&card->interrupt, handle_interrupt);
	card->helper = helper;
	card->drm.mode_config.funcs = &mode_config_funcs;
	card->phys_addr = CEC_PHYS_ADDR_INVALID;
	card->powered = true;

	/* A bridge's card stays unregistered, since DRM would want a CRTC for its encoder. */
	if (helper->connector_type)
		error = add_connector(card) ?: helper->attach(card, parent) ?:
			drm_dev_register(&card->drm, 0);
	else
		error = helper->attach(card, parent);
	if (!error)
		add_files(card);
	return error;
}

static void card_remove(struct platform_device *pdev)
{
	struct card *card = platform_get_drvdata(pdev);

	debugfs_remove(card->files);
	disable_delayed_work_sync(&card->interrupt);
	if (card->helper->detach)
		card->helper->detach(card);
	if (card->drm.registered)
		drm_dev_unplug(&card->drm);
}

static int card_suspend(struct device *dev)
{
	struct card *card = dev_get_drvdata(dev);
	u16 sink = card->phys_addr;

	disable_delayed_work_sync(&card->interrupt);
	if (card->forgets_sink) {
		phys_addr_set(card, CEC_PHYS_ADDR_INVALID);
		card->phys_addr = sink;
	}
	WRITE_ONCE(card->asleep, true);
	return powered_set(card, false);
}

/* Like the real ones, it detects the display again, and leaves the chip's registers to CEC. */
static int card_resume(struct device *dev)
{
	struct card *card = dev_get_drvdata(dev);

	WRITE_ONCE(card->asleep, false);
	enable_delayed_work(&card->interrupt);
	return powered_set(card, true) ?: detect(card, 0);
}

static DEFINE_SIMPLE_DEV_PM_OPS(card_pm, card_suspend, card_resume);

static struct platform_driver card_driver = {
	.probe = card_probe,
	.remove = card_remove,
	.driver = { .name = KBUILD_MODNAME, .pm = &card_pm },
};

static void displays_exit(void)
{
	platform_driver_unregister(&card_driver);
	for (int i = 0; i < cards; i++)
		platform_device_unregister(devices[i]);
}
module_exit(displays_exit);

static int __init displays_init(void)
{
	int error = platform_driver_register(&card_driver);

	for (int i = 0; i < cards && !error; i++) {
		devices[i] = platform_device_register_simple(KBUILD_MODNAME, i, NULL, 0);
		error = PTR_ERR_OR_ZERO(devices[i]);
		if (error)
			displays_exit();
	}
	return error;
}
module_init(displays_init);

MODULE_DESCRIPTION("Graphics cards for DRM's CEC helpers and for a bridge");
MODULE_LICENSE("GPL");
