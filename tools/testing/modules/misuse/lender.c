// SPDX-License-Identifier: GPL-2.0
/*
 * A C driver that needs nothing of the framework, and whose bound device comes within the reach of
 * cec_misuse: as a dw-hdmi bridge, or as a device with an interrupt that is being probed.
 */

#include <linux/debugfs.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>

#include "dw-hdmi-cec.h"

#define REGISTERS 0x10000

static bool bridge;
module_param(bridge, bool, 0444);
MODULE_PARM_DESC(bridge, "Make a CEC block, rather than have cec_borrower probed during the probe");

static DECLARE_BITMAP(read, REGISTERS);
static DECLARE_BITMAP(written, REGISTERS);
static struct platform_device *borrower, *lender;
static struct dentry *file;
static int irq;

static u8 read_register(struct dw_hdmi *hdmi, int offset)
{
	set_bit(offset, read);
	return 1;
}

static void write_register(struct dw_hdmi *hdmi, u8 value, int offset)
{
	set_bit(offset, written);
}

static void set_clock(struct dw_hdmi *hdmi)
{
}

static int accesses_show(struct seq_file *out, void *unused)
{
	seq_printf(out, "%*pbl\n%*pbl\n", REGISTERS, read, REGISTERS, written);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(accesses);

static void remove_block(void *block)
{
	platform_device_unregister(block);
}

static int lender_probe(struct platform_device *pdev)
{
	static const struct dw_hdmi_cec_ops ops = {
		.write = write_register,
		.read = read_register,
		.enable = set_clock,
		.disable = set_clock,
	};
	struct dw_hdmi_cec_data data = { .ops = &ops, .irq = irq };
	struct platform_device *block;

	if (!bridge)
		return device_reprobe(&borrower->dev);
	block = platform_device_register_data(&pdev->dev, "dw-hdmi-cec", PLATFORM_DEVID_NONE, &data,
					      sizeof(data));
	return PTR_ERR_OR_ZERO(block) ?: devm_add_action_or_reset(&pdev->dev, remove_block, block);
}

static struct platform_driver lender_driver = {
	.probe = lender_probe,
	.driver.name = KBUILD_MODNAME,
};

static void remove_devices(void)
{
	platform_device_unregister(lender);
	platform_device_unregister(borrower);
	irq_free_desc(irq);
}

static int __init lender_init(void)
{
	struct resource shared;
	int error;

	irq = irq_alloc_desc_from(1, NUMA_NO_NODE);
	if (irq < 0)
		return irq;
	irq_set_chip_and_handler(irq, &dummy_irq_chip, handle_simple_irq);
	irq_modify_status(irq, IRQ_NOREQUEST, IRQ_NOPROBE);
	shared = DEFINE_RES_IRQ(irq);
	borrower = platform_device_register_simple("cec_borrower", PLATFORM_DEVID_NONE, &shared, 1);
	lender = platform_device_register_simple(KBUILD_MODNAME, PLATFORM_DEVID_NONE, &shared, 1);
	error = PTR_ERR_OR_ZERO(borrower) ?: PTR_ERR_OR_ZERO(lender);
	error = error ?: platform_driver_register(&lender_driver);
	if (error)
		remove_devices();
	else
		file = debugfs_create_file(KBUILD_MODNAME, 0400, NULL, NULL, &accesses_fops);
	return error;
}
module_init(lender_init);

static void __exit lender_exit(void)
{
	debugfs_remove(file);
	platform_driver_unregister(&lender_driver);
	remove_devices();
}
module_exit(lender_exit);

MODULE_DESCRIPTION("A C driver whose device outlives the CEC framework");
MODULE_LICENSE("GPL");
