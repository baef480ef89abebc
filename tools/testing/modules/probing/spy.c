// SPDX-License-Identifier: GPL-2.0
/*
 * Logs the probes of one platform driver and the framework's calls to it, and can make a probe fail
 * at its very end. For a chip that has no model, it also makes the device, and ends its frames.
 */
#define pr_fmt(fmt) "spy: " fmt
#define SPY_ITSELF

#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/vmalloc.h>

#include "spy.h"

static char *device;
module_param(device, charp, 0444);
MODULE_PARM_DESC(device, "The name of a device to make, on a display at 1.0.0.0");

static int reset_register = -1;
module_param(reset_register, int, 0444);
MODULE_PARM_DESC(reset_register, "Its frames get no result while bit 0 is set at this offset");

static u8 busy_bits;
module_param(busy_bits, byte, 0444);
MODULE_PARM_DESC(busy_bits, "The chip clears these in its first register when a frame has ended");

static int probe_error;
module_param(probe_error, int, 0644);
MODULE_PARM_DESC(probe_error, "What a probe that has succeeded returns instead");

static struct platform_driver real_driver;
static const struct cec_adap_ops *real_ops;
static const struct cec_pin_ops *real_pin;
static struct cec_adap_ops ops;
static struct cec_adapter *adapter;
static u8 *registers, result;
/* A pin is called too often to log while it is in use. */
static bool logs_pin;

static void end_frame(struct work_struct *work)
{
	if (busy_bits)
		registers[0] &= ~busy_bits;
	cec_transmit_attempt_done(adapter, result);
}
static DECLARE_DELAYED_WORK(wire, end_frame);

static int on_enable(struct cec_adapter *adap, bool on)
{
	pr_info("call enable %d\n", on);
	return real_ops->adap_enable(adap, on);
}

static int on_address(struct cec_adapter *adap, u8 address)
{
	pr_info("call address %u\n", address);
	return real_ops->adap_log_addr(adap, address);
}

static int on_transmit(struct cec_adapter *adap, u8 attempts, u32 free_time, struct cec_msg *msg)
{
	int error = real_ops->adap_transmit(adap, attempts, free_time, msg);

	pr_info("call transmit %*phC\n", msg->len, msg->msg);
	result = msg->len == 1 ? CEC_TX_STATUS_NACK : CEC_TX_STATUS_OK;
	if (device && !error && !(reset_register >= 0 && registers[reset_register] & BIT(0)))
		schedule_delayed_work(&wire, msecs_to_jiffies(30));
	return error;
}

#ifdef CONFIG_CEC_PIN
#define SPY_ON_PIN(type, name) \
static type on_##name(struct cec_adapter *adap) \
{ \
	if (READ_ONCE(logs_pin)) \
		pr_info("call " #name "\n"); \
	return real_pin->name(adap); \
}
SPY_ON_PIN(int, read)
SPY_ON_PIN(void, low)
SPY_ON_PIN(void, high)
SPY_ON_PIN(bool, enable_irq)
SPY_ON_PIN(int, read_hpd)
SPY_ON_PIN(int, read_5v)

const struct cec_pin_ops *spy_on_pin(const struct cec_pin_ops *real)
{
	static struct cec_pin_ops pin;

	real_pin = real;
	logs_pin = false;
	pin = *real;
	pin.read = on_read;
	pin.low = on_low;
	pin.high = on_high;
	pin.enable_irq = on_enable_irq;
	pin.read_hpd = on_read_hpd;
	pin.read_5v = on_read_5v;
	return &pin;
}
EXPORT_SYMBOL_GPL(spy_on_pin);
#endif

int spy_register_adapter(struct cec_adapter *adap, struct device *parent)
{
	adapter = adap;
	WRITE_ONCE(logs_pin, true);
	if (!real_pin) {
		real_ops = adap->ops;
		ops = *real_ops;
		ops.adap_enable = on_enable;
		ops.adap_log_addr = on_address;
		ops.adap_transmit = on_transmit;
		adap->ops = &ops;
	}
	enable_delayed_work(&wire);
	/* Long enough for any worker to get in before the rest of the probe. */
	return cec_register_adapter(adap, parent) ?: (msleep(200), 0);
}
EXPORT_SYMBOL_GPL(spy_register_adapter);

void spy_unregister_adapter(struct cec_adapter *adap)
{
	pr_info("unregistering\n");
	disable_delayed_work_sync(&wire);
	cec_unregister_adapter(adap);
	WRITE_ONCE(logs_pin, true);
	pr_info("unregistered\n");
}
EXPORT_SYMBOL_GPL(spy_unregister_adapter);

static int on_probe(struct platform_device *pdev)
{
	int error;

	pr_info("probing\n");
	error = real_driver.probe(pdev);
	if (!error && probe_error) {
		real_driver.remove(pdev);
		error = probe_error;
	}
	WRITE_ONCE(logs_pin, error);
	pr_info("probed: %d\n", error);
	return error;
}

void spy_on_driver(struct platform_driver *driver)
{
	real_driver = *driver;
	driver->probe = on_probe;
}
EXPORT_SYMBOL_GPL(spy_on_driver);

static void unmap(void *page)
{
	vfree(page);
}

/* As after iounmap(), a late access faults. */
void __iomem *spy_map_registers(struct device *dev)
{
	registers = vzalloc(PAGE_SIZE);
	if (!registers || devm_add_action_or_reset(dev, unmap, registers))
		return IOMEM_ERR_PTR(-ENOMEM);
	return (void __force __iomem *)registers;
}
EXPORT_SYMBOL_GPL(spy_map_registers);

static struct platform_device *display, *chip;
static struct cec_notifier *notifier;
static struct clk_hw *clock;
static struct clk_lookup *clocks;

struct device *spy_display(void)
{
	return &display->dev;
}
EXPORT_SYMBOL_GPL(spy_display);

static void spy_exit(void)
{
	if (!device)
		return;
	platform_device_unregister(chip);
	if (clocks)
		clkdev_drop(clocks);
	if (!IS_ERR_OR_NULL(clock))
		clk_hw_unregister_fixed_rate(clock);
	cec_notifier_conn_unregister(notifier);
	platform_device_unregister(display);
}
module_exit(spy_exit);

static int __init spy_init(void)
{
	disable_delayed_work(&wire);
	if (!device)
		return 0;
	display = platform_device_register_simple(KBUILD_MODNAME, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(display))
		return PTR_ERR(display);
	notifier = cec_notifier_conn_register(&display->dev, "Port B", NULL);
	cec_notifier_set_phys_addr(notifier, 0x1000);
	clock = clk_hw_register_fixed_rate(NULL, KBUILD_MODNAME, NULL, 0, 32768);
	clocks = IS_ERR(clock) ? NULL : clkdev_hw_create(clock, NULL, "%s", device);
	chip = platform_device_register_simple(device, PLATFORM_DEVID_NONE, NULL, 0);
	if (notifier && clocks && !IS_ERR(chip))
		return 0;
	spy_exit();
	return -ENOMEM;
}
module_init(spy_init);

MODULE_DESCRIPTION("Logs how a CEC framework treats a driver that probes");
MODULE_LICENSE("GPL");
