// SPDX-License-Identifier: GPL-2.0
/*
 * A TDA19988 HDMI transmitter around the TDA9950, for the kernel's tda998x driver: hotplug, the
 * EDID read, the calibration of the CEC clock, and the interrupt line that all three share.
 */

#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/irq.h>
#include <uapi/linux/cec.h>

#include "models.h"

#define HDMI_ADDRESS 0x70

/* At that address, as a page and an offset */
#define VERSION_LOW 0x0000
#define VERSION_HIGH 0x0002
#define EDID_EVENTS 0x0011
#define EDID_DATA 0x0900
#define EDID_START 0x09fa
#define EDID_OFFSET 0x09fc
#define PAGE_SELECT 0xff
#define PAGES 0x14
/* In EDID_EVENTS. Reading takes the event, and writing unmasks it. */
#define BLOCK_READ BIT(1)

/* At the TDA9950's address, above its own registers */
#define SOURCES 0xee
#define CALIBRATE 0xf2
#define HOTPLUG_UNMASKED 0xfc
#define HOTPLUG_EVENTS 0xfd
#define HOTPLUG_LEVEL 0xfe
#define POWER 0xff
/* In the three hotplug registers */
#define HOTPLUG BIT(1)
/* In POWER: the TDA9950 and its clock */
#define CEC_POWER (BIT(7) | BIT(0))

#define BLOCK_LEN 128
/* A block at 100 kHz */
#define BLOCK_US 12000
/* A sink does not answer for so long after it has been plugged in. */
#define SINK_WAKES_MS 90
/* The driver aims at 10 ms. An emulated processor can only overshoot that. */
#define SHORTEST_PULSE_US 9000

static DEFINE_SPINLOCK(lock);
static u8 paged[PAGES << 8], unpaged[256], page, offset, edid_events;
static u8 edid[2][BLOCK_LEN];
static ktime_t sink_awake_at, pulse_start;
static struct hrtimer edid_timer;
static bool calibrated;

static void update_outputs(void)
{
	bool has_power = (unpaged[POWER] & CEC_POWER) == CEC_POWER;

	calibrated &= has_power;
	tda9950_set_power(calibrated);
	line_set(LINE_HDMI, (unpaged[HOTPLUG_EVENTS] & unpaged[HOTPLUG_UNMASKED]) ||
			    (edid_events & paged[EDID_EVENTS]));
}

/* The least that gives an address: a header, and an extension with HDMI's vendor block. */
static void make_edid(u16 address)
{
	const u8 base[] = { 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, [18] = 1, 3, 0x80, [126] = 1 };
	const u8 extension[] = { 2, 3, 10, 0, 0x65, 0x03, 0x0c, 0x00, address >> 8, address };

	memset(edid, 0, sizeof(edid));
	memcpy(edid[0], base, sizeof(base));
	memcpy(edid[1], extension, sizeof(extension));
	for (int block = 0; block < ARRAY_SIZE(edid); block++)
		for (int i = 0; i < BLOCK_LEN - 1; i++)
			edid[block][BLOCK_LEN - 1] -= edid[block][i];
}

static void plug(u16 address)
{
	guard(spinlock_irqsave)(&lock);
	make_edid(address);
	sink_awake_at = ktime_add_ms(ktime_get(), SINK_WAKES_MS);
	unpaged[HOTPLUG_LEVEL] = address == CEC_PHYS_ADDR_INVALID ? 0 : HOTPLUG;
	unpaged[HOTPLUG_EVENTS] = HOTPLUG;
	update_outputs();
}

static enum hrtimer_restart finish_edid_read(struct hrtimer *timer)
{
	guard(spinlock_irqsave)(&lock);
	if (unpaged[HOTPLUG_LEVEL] && ktime_after(ktime_get(), sink_awake_at)) {
		memcpy(paged + EDID_DATA, edid[paged[EDID_OFFSET] / BLOCK_LEN], BLOCK_LEN);
		edid_events = BLOCK_READ;
		update_outputs();
	}
	return HRTIMER_NORESTART;
}

static u8 read_paged(u16 reg)
{
	u8 events = edid_events;

	switch (reg) {
	case VERSION_LOW:
		return 0x31;
	case VERSION_HIGH:
		return 0x03;
	case EDID_EVENTS:
		edid_events = 0;
		return events;
	}
	return paged[reg];
}

static void write_paged(u16 reg, u8 value)
{
	if ((u8)reg == PAGE_SELECT)
		page = WARN_ON(value >= PAGES) ? 0 : value;
	else
		paged[reg] = value;
	if (reg == EDID_START && value)
		hrtimer_start(&edid_timer, us_to_ktime(BLOCK_US), HRTIMER_MODE_REL);
}

static u8 read_unpaged(u8 reg)
{
	u8 value = unpaged[reg];

	if (reg == SOURCES)
		return line_is_set(LINE_CEC) | line_is_set(LINE_HDMI) << 1;
	if (reg == HOTPLUG_EVENTS)
		unpaged[reg] = 0;
	return value;
}

static int transfer(struct i2c_msg *messages, int count)
{
	struct i2c_msg *first = messages;

	if (first->addr != HDMI_ADDRESS && first->buf[0] < SOURCES)
		return tda9950_transfer(messages, count);

	guard(spinlock_irqsave)(&lock);
	if (first->addr != HDMI_ADDRESS && count == 2) {
		messages[1].buf[0] = read_unpaged(first->buf[0]);
	} else if (first->addr != HDMI_ADDRESS) {
		unpaged[first->buf[0]] = first->buf[1];
	} else if (first->flags & I2C_M_RD) {
		for (int i = 0; i < first->len; i++)
			first->buf[i] = read_paged(page << 8 | offset++);
	} else {
		offset = first->buf[0];
		for (int i = 1; i < first->len; i++)
			write_paged(page << 8 | offset++, first->buf[i]);
	}
	update_outputs();
	return count;
}

/* The GPIO is the interrupt line itself, which the driver pulls low to calibrate the clock. */
static int calibration_set(struct gpio_chip *chip, unsigned int line, int level)
{
	guard(spinlock_irqsave)(&lock);
	if (!level)
		pulse_start = ktime_get();
	else if (line_is_set(LINE_CALIBRATION) && unpaged[CALIBRATE])
		calibrated = ktime_us_delta(ktime_get(), pulse_start) >= SHORTEST_PULSE_US;
	line_set(LINE_CALIBRATION, !level);
	update_outputs();
	return 0;
}

static int calibration_release(struct gpio_chip *chip, unsigned int line)
{
	return calibration_set(chip, line, 1);
}

static int calibration_get(struct gpio_chip *chip, unsigned int line)
{
	return !line_is_set(LINE_CALIBRATION);
}

static int calibration_direction(struct gpio_chip *chip, unsigned int line)
{
	return line_is_set(LINE_CALIBRATION) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static struct gpiod_lookup_table lookup = {
	/* The machine has no other I2C bus. */
	.dev_id = "0-0070",
	.table = { GPIO_LOOKUP(KBUILD_MODNAME, 0, "nxp,calib", GPIO_ACTIVE_HIGH), {} },
};

static void detach(void *unused)
{
	gpiod_remove_lookup_table(&lookup);
	hrtimer_cancel(&edid_timer);
}

static int attach(struct device *display, int irq)
{
	static struct gpio_chip calibration;
	struct i2c_board_info info = { I2C_BOARD_INFO("tda998x", HDMI_ADDRESS), .irq = irq };

	calibration = (struct gpio_chip){
		.label = KBUILD_MODNAME,
		.parent = display,
		.base = -1,
		.ngpio = 1,
		.direction_input = calibration_release,
		.direction_output = calibration_set,
		.get = calibration_get,
		.set = (void *)calibration_set, /* It returns nothing in Linux 6.12. */
		.get_direction = calibration_direction,
	};
	hrtimer_setup(&edid_timer, finish_edid_read, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	gpiod_add_lookup_table(&lookup);
	return devm_add_action_or_reset(display, detach, NULL) ?:
	       devm_gpiochip_add_data(display, &calibration, NULL) ?:
	       irq_set_irq_type(irq, IRQ_TYPE_LEVEL_LOW) ?:
	       i2c_bus_add(display, transfer, &info);
}

/* Its driver has no sleep callbacks, so the transmitter's own registers must last. */
const struct model tda19988_model = {
	"tda19988", { tda9950_received, tda9950_sent }, attach, tda9950_lose_power, plug
};
