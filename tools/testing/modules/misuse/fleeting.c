// SPDX-License-Identifier: GPL-2.0
/*
 * A GPIO controller that can be unbound under cec_gpio_rust, and a device with an interrupt for
 * cec_misuse.
 */

#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static bool anonymous;
module_param(anonymous, bool, 0444);
MODULE_PARM_DESC(anonymous, "Do not tell gpiolib which device the controller is");

static int line_irq;
static bool is_high = true;
static struct gpio_chip chip;

static int request_line(struct irq_data *data)
{
	return gpiochip_lock_as_irq(&chip, 0);
}

static void release_line(struct irq_data *data)
{
	gpiochip_unlock_as_irq(&chip, 0);
}

static void do_nothing(struct irq_data *data)
{
}

static const struct irq_chip irq_chip = {
	.name = KBUILD_MODNAME,
	.irq_request_resources = request_line,
	.irq_release_resources = release_line,
	.irq_mask = do_nothing,
	.irq_unmask = do_nothing,
};

static int line_get(struct gpio_chip *chip, unsigned int offset)
{
	return is_high;
}

static int line_set(struct gpio_chip *chip, unsigned int offset, int high)
{
	is_high = high;
	return 0;
}

static int line_input(struct gpio_chip *chip, unsigned int offset)
{
	return line_set(chip, offset, 1);
}

static int line_to_irq(struct gpio_chip *chip, unsigned int offset)
{
	return line_irq;
}

static int set_up_irq(int irq, const struct irq_chip *chip)
{
	if (irq >= 0) {
		irq_set_chip_and_handler(irq, chip, handle_simple_irq);
		irq_modify_status(irq, IRQ_NOREQUEST, IRQ_NOPROBE);
	}
	return irq;
}

static void remove_chip(void *chip)
{
	gpiochip_remove(chip);
}

static int controller_probe(struct platform_device *pdev)
{
	line_irq = set_up_irq(devm_irq_alloc_desc_from(&pdev->dev, 1, NUMA_NO_NODE), &irq_chip);
	if (line_irq < 0)
		return line_irq;
	chip = (struct gpio_chip){
		.label = KBUILD_MODNAME,
		.parent = anonymous ? NULL : &pdev->dev,
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = 1,
		.get = line_get,
		.set = (void *)line_set, /* It returns nothing in Linux 6.12. */
		.direction_input = line_input,
		.direction_output = line_set,
		.to_irq = line_to_irq,
	};
	/* The managed form would fill the parent in. */
	return gpiochip_add_data(&chip, NULL) ?:
	       devm_add_action_or_reset(&pdev->dev, remove_chip, &chip);
}

static struct platform_driver controller_driver = {
	.probe = controller_probe,
	.driver.name = KBUILD_MODNAME,
};

static struct gpiod_lookup_table lookup = {
	.dev_id = "cec_gpio_rust",
	.table = { GPIO_LOOKUP(KBUILD_MODNAME, 0, "cec", GPIO_OPEN_DRAIN), {} },
};

static struct platform_device *devices[3];
static struct resource hoarded;

static void fleeting_exit(void)
{
	for (int i = ARRAY_SIZE(devices) - 1; i >= 0; i--)
		platform_device_unregister(devices[i]);
	platform_driver_unregister(&controller_driver);
	gpiod_remove_lookup_table(&lookup);
	irq_free_desc(hoarded.start);
}
module_exit(fleeting_exit);

static int __init fleeting_init(void)
{
	static const char *const names[] = { KBUILD_MODNAME, "cec_gpio_rust", "cec_misuse" };
	int error, irq = set_up_irq(irq_alloc_desc_from(1, NUMA_NO_NODE), &dummy_irq_chip);

	if (irq < 0)
		return irq;
	error = platform_driver_register(&controller_driver);
	if (error) {
		irq_free_desc(irq);
		return error;
	}
	hoarded = DEFINE_RES_IRQ(irq);
	gpiod_add_lookup_table(&lookup);
	for (int i = 0; !error && i < ARRAY_SIZE(names); i++) {
		devices[i] = platform_device_register_simple(names[i], PLATFORM_DEVID_NONE, &hoarded,
							     i == 2);
		error = PTR_ERR_OR_ZERO(devices[i]);
	}
	if (error)
		fleeting_exit();
	return error;
}
module_init(fleeting_init);

MODULE_DESCRIPTION("A GPIO controller that goes before its users");
MODULE_LICENSE("GPL");
