// SPDX-License-Identifier: GPL-2.0
/* The wire as a GPIO controller, whose interrupts latch an edge while they are masked. */

#include <linux/device.h>
#include <linux/irq.h>
#include <linux/module.h>

#include "wire.h"

struct line {
	int irq;
	bool unmasked;
	bool pending;
	struct hrtimer delivery;
};

static DEFINE_RAW_SPINLOCK(lock);
static unsigned long pulled[WIRE_SIGNALS];
static struct line lines[WIRE_LINES];
static unsigned long polled;

static struct wire_tap *tap_of(unsigned int offset)
{
	return &wire_taps[offset / WIRE_SIGNALS];
}

static void schedule_delivery(struct line *line)
{
	if (line->pending && line->unmasked && !hrtimer_is_queued(&line->delivery))
		hrtimer_start(&line->delivery, wire_delay_ns(tap_of(line - lines)),
			      HRTIMER_MODE_REL_HARD);
}

enum hrtimer_restart wire_deliver(struct hrtimer *timer)
{
	struct line *line = container_of(timer, struct line, delivery);

	scoped_guard(raw_spinlock, &lock) {
		if (!line->pending || !line->unmasked)
			return HRTIMER_NORESTART;
		line->pending = false;
		tap_of(line - lines)->edge_interrupts++;
	}
	generic_handle_irq(line->irq);
	return HRTIMER_NORESTART;
}

bool wire_is_high(enum wire_signal signal)
{
	return !READ_ONCE(pulled[signal]);
}

void wire_pull(enum wire_signal signal, int who, bool low)
{
	guard(raw_spinlock_irqsave)(&lock);
	bool was_high = wire_is_high(signal);

	assign_bit(who, &pulled[signal], low);
	if (wire_is_high(signal) == was_high)
		return;
	if (signal == WIRE_CEC)
		wire_record();
	for (int i = signal; i < WIRE_LINES; i += WIRE_SIGNALS) {
		lines[i].pending = true;
		schedule_delivery(&lines[i]);
	}
}

static void set_unmasked(struct irq_data *data, bool unmasked)
{
	struct line *line = irq_data_get_irq_chip_data(data);

	guard(raw_spinlock_irqsave)(&lock);
	line->unmasked = unmasked;
	schedule_delivery(line);
}

static void line_mask(struct irq_data *data)
{
	set_unmasked(data, false);
}

static void line_unmask(struct irq_data *data)
{
	set_unmasked(data, true);
}

static void line_ack(struct irq_data *data)
{
}

static int line_retrigger(struct irq_data *data)
{
	struct line *line = irq_data_get_irq_chip_data(data);

	guard(raw_spinlock_irqsave)(&lock);
	line->pending = true;
	schedule_delivery(line);
	return 1;
}

static const struct irq_chip irq_chip = {
	.name = KBUILD_MODNAME,
	.irq_ack = line_ack,
	.irq_mask = line_mask,
	.irq_unmask = line_unmask,
	.irq_retrigger = line_retrigger,
};

static int line_get(struct gpio_chip *chip, unsigned int offset)
{
	wire_adopt_timer(tap_of(offset));
	return wire_is_high(offset % WIRE_SIGNALS);
}

static int line_set(struct gpio_chip *chip, unsigned int offset, int high)
{
	wire_pull(offset % WIRE_SIGNALS, offset / WIRE_SIGNALS, !high);
	wire_adopt_timer(tap_of(offset));
	return 0;
}

static int line_input(struct gpio_chip *chip, unsigned int offset)
{
	return line_set(chip, offset, 1);
}

static int line_direction(struct gpio_chip *chip, unsigned int offset)
{
	return test_bit(offset / WIRE_SIGNALS, &pulled[offset % WIRE_SIGNALS]) ?
		       GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

/* The line stays as the driver left it, so that a test sees a driver that forgot to let go. */
static void line_free(struct gpio_chip *chip, unsigned int offset)
{
	if (offset % WIRE_SIGNALS == WIRE_CEC)
		tap_of(offset)->timer = NULL;
}

static int line_irq(struct gpio_chip *chip, unsigned int offset)
{
	if (offset % WIRE_SIGNALS == WIRE_CEC && test_bit(offset / WIRE_SIGNALS, &polled))
		return -ENXIO;
	return lines[offset].irq;
}

static struct gpio_chip chip = {
	.label = KBUILD_MODNAME,
	.owner = THIS_MODULE,
	.ngpio = WIRE_LINES,
	.free = line_free,
	.get = line_get,
	.set = line_set,
	.get_direction = line_direction,
	.direction_input = line_input,
	.direction_output = line_set,
	.to_irq = line_irq,
};

static void stop_deliveries(void *unused)
{
	for (int i = 0; i < WIRE_LINES; i++)
		hrtimer_cancel(&lines[i].delivery);
}

int wire_add_chip(struct device *parent, bool can_sleep, unsigned long polled_taps)
{
	int first_irq = devm_irq_alloc_descs(parent, -1, 1, WIRE_LINES, NUMA_NO_NODE);

	if (first_irq < 0)
		return first_irq;
	for (int i = 0; i < WIRE_LINES; i++) {
		lines[i].irq = first_irq + i;
		hrtimer_setup(&lines[i].delivery, wire_deliver, CLOCK_MONOTONIC,
			      HRTIMER_MODE_REL_HARD);
		irq_set_chip_data(lines[i].irq, &lines[i]);
		irq_set_chip_and_handler(lines[i].irq, &irq_chip, handle_edge_irq);
		irq_modify_status(lines[i].irq, IRQ_NOREQUEST, IRQ_NOPROBE);
	}
	polled = polled_taps;
	chip.parent = parent;
	chip.base = -1;
	chip.can_sleep = can_sleep;
	return devm_add_action_or_reset(parent, stop_deliveries, NULL) ?:
	       devm_gpiochip_add_data(parent, &chip, NULL);
}
