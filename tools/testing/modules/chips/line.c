// SPDX-License-Identifier: GPL-2.0
/* A chip's interrupt line, which a test can delay or block. */

#include <linux/debugfs.h>
#include <linux/hrtimer.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>

#include "models.h"

static DEFINE_RAW_SPINLOCK(lock);
static struct hrtimer delivery;
static bool asserted, edge_seen, edge_triggered, unmasked, blocked;
static u32 latency_us = 20, interrupts;
static unsigned long sources;
static int irq;

static bool is_due(void)
{
	return (edge_triggered ? edge_seen : asserted) && unmasked && !blocked;
}

static void schedule_delivery(void)
{
	if (is_due() && !hrtimer_is_queued(&delivery))
		hrtimer_start(&delivery, us_to_ktime(latency_us), HRTIMER_MODE_REL_HARD);
}

static enum hrtimer_restart deliver(struct hrtimer *timer)
{
	scoped_guard(raw_spinlock, &lock) {
		if (!is_due())
			return HRTIMER_NORESTART;
		edge_seen = false;
		interrupts++;
	}
	generic_handle_irq(irq);
	return HRTIMER_NORESTART;
}

void line_set(enum line_source source, bool asserts)
{
	guard(raw_spinlock_irqsave)(&lock);
	__assign_bit(source, &sources, asserts);
	edge_seen |= sources && !asserted && !blocked;
	asserted = sources;
	schedule_delivery();
}

bool line_is_set(enum line_source source)
{
	return test_bit(source, &sources);
}

static void set_flag(bool *flag, bool value)
{
	guard(raw_spinlock_irqsave)(&lock);
	*flag = value;
	schedule_delivery();
}

static void line_mask(struct irq_data *data)
{
	set_flag(&unmasked, false);
}

static void line_unmask(struct irq_data *data)
{
	set_flag(&unmasked, true);
}

static int line_set_type(struct irq_data *data, unsigned int type)
{
	set_flag(&edge_triggered, type & IRQ_TYPE_EDGE_BOTH);
	return 0;
}

static const struct irq_chip irq_chip = {
	.name = KBUILD_MODNAME,
	.irq_mask = line_mask,
	.irq_unmask = line_unmask,
	.irq_set_type = line_set_type,
	.flags = IRQCHIP_SKIP_SET_WAKE,
};

/* An edge that comes meanwhile is lost for good. */
static int blocked_set(void *unused, u64 value)
{
	set_flag(&blocked, value);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(blocked_fops, NULL, blocked_set, "%llu\n");

static void remove_line(void *domain)
{
	hrtimer_cancel(&delivery);
	irq_dispose_mapping(irq);
	irq_domain_remove(domain);
}

/* Returns the interrupt's number. In the device tree it is interrupt 0 of @dev. */
int line_add(struct device *dev, struct dentry *dir)
{
	struct irq_domain *domain;
	int error;

	domain = irq_domain_create_linear(dev_fwnode(dev), 1, &irq_domain_simple_ops, NULL);
	if (!domain)
		return -ENOMEM;
	hrtimer_setup(&delivery, deliver, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	irq = irq_create_mapping(domain, 0);
	error = devm_add_action_or_reset(dev, remove_line, domain);
	if (error || !irq)
		return -ENOMEM;
	irq_set_chip_and_handler(irq, &irq_chip, handle_level_irq);
	irq_modify_status(irq, IRQ_NOREQUEST, IRQ_NOPROBE | IRQ_LEVEL);
	debugfs_create_file_unsafe("irq_blocked", 0200, dir, NULL, &blocked_fops);
	debugfs_create_u32("irq_latency_us", 0600, dir, &latency_us);
	debugfs_create_bool("irq_asserted", 0400, dir, &asserted);
	debugfs_create_u32("interrupts", 0400, dir, &interrupts);
	return irq;
}
