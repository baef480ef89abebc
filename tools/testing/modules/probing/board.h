/* SPDX-License-Identifier: GPL-2.0 */
/* As spy.h, for a driver whose chip has no model: its registers are plain memory, and it gets no interrupt. */

#include <linux/acpi.h>
#include <linux/dmi.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/mfd/syscon.h>
#include <linux/of.h>
#include <linux/pci.h>
#include <linux/regmap.h>

#include "spy.h"

static inline struct regmap *spy_syscon(struct device *dev)
{
	static const struct regmap_config config = {
		.reg_bits = 32, .val_bits = 32, .reg_stride = 4,
	};

	return devm_regmap_init_mmio(dev, spy_map_registers(dev), &config);
}

static struct resource spy_resource __maybe_unused;
static const long spy_match_data[4] __maybe_unused;

#undef devm_request_mem_region
#define devm_request_mem_region(...) true
#define platform_get_resource(...) (&spy_resource)
#define devm_ioremap(dev, ...) spy_map_registers(dev)
#define devm_platform_ioremap_resource(pdev, index) spy_map_registers(&(pdev)->dev)
#define syscon_regmap_lookup_by_phandle(...) spy_syscon(dev)
#define of_device_get_match_data(dev) ((const void *)spy_match_data)
#define cec_notifier_parse_hdmi_phandle(dev) spy_display()
#define platform_get_irq(...) 1
#define devm_request_threaded_irq(dev, irq, handler, thread, ...) ((void)(handler), (void)(thread), 0)

/* seco-cec wants its own board, and an idle SMBus on which its firmware is new enough. */
#define dmi_match(...) true
#define has_acpi_companion(dev) true
#define bus_find_device_by_name(...) get_device(spy_display())
#define devm_gpiod_get(...) NULL
#define gpiod_to_irq(gpio) 1
#undef inb
#undef outb
#define inb(port) ({ (port) == HDAT1 ? 0xff : 0; })
#define outb(value, port) ((void)(value))
