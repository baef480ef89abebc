// SPDX-License-Identifier: GPL-2.0
/*
 * The wire's device, and a platform device for each driver that is to attach to it.
 *
 * With device_tree=1 the wire is instead a node with the compatible "test,cec-wire", and the device
 * tree says who attaches.
 */

#include <linux/gpio/machine.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include "wire.h"

static char *drivers[WIRE_TAPS];
module_param_array(drivers, charp, NULL, 0444);
MODULE_PARM_DESC(drivers, "The driver to attach to each tap");

static struct wire_habits habits;
module_param_named(polled, habits.polled, ulong, 0444);
MODULE_PARM_DESC(polled, "Bit n takes the interrupt from the CEC line of tap n");

/* As sunxi_pinctrl_gpio_get() does with irq_read_needs_mux. Such a chip has the next habit too. */
module_param_named(reading_lets_go, habits.reading_lets_go, ulong, 0444);
MODULE_PARM_DESC(reading_lets_go, "Bit n makes a read of tap n switch its pin to the interrupt");

/* As in pinctrl-sunxi and pinctrl-samsung, where only irq_request_resources() switches back. */
module_param_named(direction_ends_irq, habits.direction_ends_irq, ulong, 0444);
MODULE_PARM_DESC(direction_ends_irq, "Bit n makes a change of direction end tap n's interrupts");

static unsigned long hpd_and_v5;
module_param(hpd_and_v5, ulong, 0444);
MODULE_PARM_DESC(hpd_and_v5, "Bit n gives the driver of tap n those two lines as well");

module_param_named(can_sleep, habits.can_sleep, bool, 0444);
MODULE_PARM_DESC(can_sleep, "Claim to be a controller that sleeps");

/* As pinctrl-bcm2835 has. On a real-time kernel that lock sleeps. */
module_param_named(has_spinlock, habits.has_spinlock, bool, 0444);
MODULE_PARM_DESC(has_spinlock, "Take a spinlock_t to change a pin's direction");

static bool device_tree;
module_param(device_tree, bool, 0444);
MODULE_PARM_DESC(device_tree, "Bind to a device-tree node");

static struct platform_device *own_device;

static void remove_table(void *table)
{
	gpiod_remove_lookup_table(table);
}

static void remove_device(void *device)
{
	platform_device_unregister(device);
}

static int attach(struct device *dev, int tap)
{
	static const char *const names[] = { "cec", "hpd", "v5" };
	struct gpiod_lookup_table *lookup;
	struct platform_device *device;
	int error;

	lookup = devm_kzalloc(dev, struct_size(lookup, table, WIRE_SIGNALS + 1), GFP_KERNEL);
	if (!lookup)
		return -ENOMEM;
	lookup->dev_id = devm_kasprintf(dev, GFP_KERNEL, "%s.%d", drivers[tap], tap);
	if (!lookup->dev_id)
		return -ENOMEM;
	for (int i = 0; i < (test_bit(tap, &hpd_and_v5) ? WIRE_SIGNALS : 1); i++)
		lookup->table[i] = GPIO_LOOKUP(KBUILD_MODNAME, tap * WIRE_SIGNALS + i, names[i],
					       i == WIRE_CEC ? GPIO_OPEN_DRAIN : GPIO_ACTIVE_HIGH);
	gpiod_add_lookup_table(lookup);
	error = devm_add_action_or_reset(dev, remove_table, lookup);
	if (error)
		return error;

	device = platform_device_register_simple(drivers[tap], tap, NULL, 0);
	return PTR_ERR_OR_ZERO(device) ?: devm_add_action_or_reset(dev, remove_device, device);
}

static int wire_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	int error;

	if (!!dev_of_node(dev) != device_tree)
		return -ENODEV;
	error = wire_add_stalls(dev) ?: wire_add_idle(dev) ?: wire_add_chip(dev, &habits) ?:
		wire_add_controls(dev);
	for (int tap = 0; !error && tap < WIRE_TAPS && drivers[tap]; tap++)
		error = attach(dev, tap);
	return error;
}

static int wire_suspend(struct device *dev)
{
	WRITE_ONCE(wire_asleep, true);
	return 0;
}

static int wire_resume(struct device *dev)
{
	WRITE_ONCE(wire_asleep, false);
	return 0;
}

/* After its users, as a pin controller does. */
static const struct dev_pm_ops wire_pm = { LATE_SYSTEM_SLEEP_PM_OPS(wire_suspend, wire_resume) };

static const struct of_device_id wire_nodes[] = { { .compatible = "test,cec-wire" }, {} };

static struct platform_driver wire_driver = {
	.probe = wire_probe,
	.driver = {
		.name = KBUILD_MODNAME,
		.of_match_table = wire_nodes,
		.pm = &wire_pm,
		.suppress_bind_attrs = true,
	},
};

static int __init wire_init(void)
{
	int error;

	wire_latency_init();
	error = platform_driver_register(&wire_driver);
	if (error || device_tree)
		return error;
	own_device = platform_device_register_simple(KBUILD_MODNAME, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(own_device))
		platform_driver_unregister(&wire_driver);
	return PTR_ERR_OR_ZERO(own_device);
}
module_init(wire_init);

static void __exit wire_exit(void)
{
	platform_device_unregister(own_device);
	platform_driver_unregister(&wire_driver);
}
module_exit(wire_exit);

MODULE_DESCRIPTION("A simulated open-drain CEC wire");
MODULE_LICENSE("GPL");
