// SPDX-License-Identifier: GPL-2.0
/*
 * The wire as a GPIO controller, whose interrupts latch an edge while they are masked.
 *
 * The tape, the noise and the rise of the wire follow the clock, not the CPU: whatever has come due is made
 * up for, at its own time, before anybody reads or pulls a line.
 */

#include <linux/device.h>
#include <linux/irq.h>
#include <linux/irq_work.h>
#include <linux/module.h>

#include "wire.h"

/* The wire is high for longer than this only between frames. */
#define FRAME_GAP_NS (5 * NSEC_PER_MSEC)

#define DIP_AFTER_US 5
#define DIP_US 10

struct line {
	int irq;
	bool requested;
	/* The pin has been switched from its interrupt to input or output. */
	bool deaf;
	bool unmasked;
	bool pending;
	struct irq_work delivery;
	struct hrtimer late_delivery;
};

static DEFINE_RAW_SPINLOCK(lock);
static unsigned long pulled[WIRE_SIGNALS];
static struct line lines[WIRE_LINES];
static struct wire_habits habits;
bool wire_asleep;

u32 wire_rise_us;
static bool is_low[WIRE_SIGNALS];
/* Of the CEC signal. */
static ktime_t rises_at = KTIME_MAX, changed_at;
static struct wire_tape *tape;
static struct hrtimer next_event;

/* Noise makes the taps read the opposite of the CEC signal. The tape does not notice it. */
bool wire_bounces;
u32 wire_glitch_us = 20;
static u32 glitch_gap_ns;
static ktime_t glitch_at = KTIME_MAX, dip_at = KTIME_MAX, noise_ends = KTIME_MAX;
static struct rnd_state noise_random;

static struct wire_tap *tap_of(unsigned int offset)
{
	return &wire_taps[offset / WIRE_SIGNALS];
}

static bool has_habit(unsigned int offset, unsigned long taps)
{
	return offset % WIRE_SIGNALS == WIRE_CEC && taps & BIT(offset / WIRE_SIGNALS);
}

/*
 * An edge is an interrupt of its own, as on a board. As a timer it would count among those that
 * pile up after a stall, from which the kernel takes a rest.
 */
static void schedule_delivery(struct line *line)
{
	u64 delay_ns;

	if (!line->pending || !line->unmasked || hrtimer_is_queued(&line->late_delivery))
		return;
	delay_ns = wire_delay_ns(tap_of(line - lines), tap_of(line - lines)->edge_delay_us);
	if (delay_ns)
		hrtimer_start(&line->late_delivery, delay_ns, HRTIMER_MODE_REL_HARD);
	else
		irq_work_queue(&line->delivery);
}

static void deliver(struct line *line)
{
	scoped_guard(raw_spinlock, &lock) {
		if (!line->pending || !line->unmasked)
			return;
		line->pending = false;
		tap_of(line - lines)->edge_interrupts++;
	}
	wire_wake_cpu();
	wire_note_lateness(tap_of(line - lines));
	generic_handle_irq(line->irq);
}

static void deliver_at_once(struct irq_work *work)
{
	deliver(container_of(work, struct line, delivery));
}

enum hrtimer_restart wire_deliver_late(struct hrtimer *timer)
{
	deliver(container_of(timer, struct line, late_delivery));
	return HRTIMER_NORESTART;
}

static void latch_edge(enum wire_signal signal)
{
	for (int i = signal; i < WIRE_LINES; i += WIRE_SIGNALS) {
		lines[i].pending |= !lines[i].deaf;
		schedule_delivery(&lines[i]);
	}
}

static void set_level(enum wire_signal signal, bool low, ktime_t at)
{
	if (is_low[signal] == low)
		return;
	is_low[signal] = low;
	if (signal == WIRE_CEC) {
		wire_record(at);
		if (low && at - changed_at > FRAME_GAP_NS)
			wire_frame_begins(at);
		changed_at = at;
		if (!low && READ_ONCE(wire_bounces))
			dip_at = ktime_add_us(at, DIP_AFTER_US);
	}
	latch_edge(signal);
}

static void pull(enum wire_signal signal, int who, bool low, ktime_t at)
{
	u32 rise_us = READ_ONCE(wire_rise_us);
	bool was_pulled = pulled[signal];

	assign_bit(who, &pulled[signal], low);
	if (was_pulled == !!pulled[signal])
		return;
	if (signal == WIRE_CEC)
		rises_at = !low && rise_us ? ktime_add_us(at, rise_us) : KTIME_MAX;
	if (signal != WIRE_CEC || rises_at == KTIME_MAX)
		set_level(signal, low, at);
}

static void plan_glitch(ktime_t after)
{
	u64 gap_ns = mul_u64_u32_shr(2ULL * glitch_gap_ns, prandom_u32_state(&noise_random), 32);

	glitch_at = glitch_gap_ns ? after + gap_ns + 1 : KTIME_MAX;
}

static void change_noise(ktime_t at)
{
	u32 length_us = 1 + prandom_u32_state(&noise_random) % max(READ_ONCE(wire_glitch_us), 1U);

	latch_edge(WIRE_CEC);
	if (noise_ends != KTIME_MAX) {
		noise_ends = KTIME_MAX;
		return;
	}
	noise_ends = ktime_add_us(at, at == dip_at ? DIP_US : length_us);
	if (dip_at <= noise_ends)
		dip_at = KTIME_MAX;
	if (glitch_at <= noise_ends)
		plan_glitch(noise_ends);
}

static ktime_t noise_due(void)
{
	return noise_ends != KTIME_MAX ? noise_ends : min(glitch_at, dip_at);
}

static ktime_t level_due(void)
{
	return min(rises_at, tape ? tape->due : KTIME_MAX);
}

static ktime_t next_due(void)
{
	return min(level_due(), noise_due());
}

/* Returns the time up to which the wire is now right. */
static ktime_t catch_up(void)
{
	ktime_t due, now = ktime_get();

	while ((due = next_due()) <= now) {
		if (due == rises_at) {
			rises_at = KTIME_MAX;
			set_level(WIRE_CEC, false, due);
		} else if (due == noise_due()) {
			change_noise(due);
		} else if (tape->step <= WIRE_RELEASE) {
			pull(WIRE_CEC, WIRE_BY_TAPE, tape->step == WIRE_PULL, due);
			tape->advance(tape, true);
		} else {
			tape->advance(tape, is_low[WIRE_CEC] == (tape->step == WIRE_EXPECT_LOW));
		}
	}
	return now;
}

/* A timer that is left over from before does no harm. */
static void await_next_event(void)
{
	ktime_t due = level_due();

	/* Noise that interrupts nobody must not cost the CPU anything. */
	for (int i = WIRE_CEC; i < WIRE_LINES; i += WIRE_SIGNALS)
		if (lines[i].unmasked)
			due = next_due();
	if (due != KTIME_MAX)
		hrtimer_start(&next_event, due, HRTIMER_MODE_ABS_HARD);
}

static enum hrtimer_restart event_due(struct hrtimer *timer)
{
	guard(raw_spinlock)(&lock);
	catch_up();
	await_next_event();
	return HRTIMER_NORESTART;
}

bool wire_is_high(enum wire_signal signal)
{
	guard(raw_spinlock_irqsave)(&lock);
	if (next_due() != KTIME_MAX && next_due() <= ktime_get()) {
		catch_up();
		await_next_event();
	}
	return is_low[signal] == (signal == WIRE_CEC && noise_ends != KTIME_MAX);
}

void wire_set_glitches(u32 per_second)
{
	guard(raw_spinlock_irqsave)(&lock);
	glitch_gap_ns = per_second ? NSEC_PER_SEC / per_second : 0;
	plan_glitch(catch_up());
	await_next_event();
}

void wire_pull(enum wire_signal signal, int who, bool low)
{
	guard(raw_spinlock_irqsave)(&lock);
	pull(signal, who, low, catch_up());
	await_next_event();
}

/* Once this has returned, the tape before is no longer used. */
void wire_load_tape(struct wire_tape *new)
{
	guard(raw_spinlock_irqsave)(&lock);
	tape = new;
	await_next_event();
}

/* A pin has one switch for input, output and interrupt. Only as an output does it pull. */
static void switch_pin(unsigned int offset, bool low, bool deaf)
{
	guard(raw_spinlock_irqsave)(&lock);
	ktime_t now = catch_up();

	lines[offset].deaf |= deaf;
	pull(offset % WIRE_SIGNALS, offset / WIRE_SIGNALS, low, now);
	lines[offset].deaf = deaf;
	await_next_event();
}

static int line_request_irq(struct irq_data *data)
{
	struct line *line = irq_data_get_irq_chip_data(data);

	line->requested = true;
	if (has_habit(line - lines, habits.reading_lets_go | habits.direction_ends_irq))
		switch_pin(line - lines, false, false);
	return 0;
}

static void line_release_irq(struct irq_data *data)
{
	struct line *line = irq_data_get_irq_chip_data(data);

	line->requested = false;
}

static void set_unmasked(struct irq_data *data, bool unmasked)
{
	struct line *line = irq_data_get_irq_chip_data(data);

	guard(raw_spinlock_irqsave)(&lock);
	line->unmasked = unmasked;
	schedule_delivery(line);
	if (unmasked && glitch_gap_ns) {
		catch_up();
		await_next_event();
	}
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
	.irq_request_resources = line_request_irq,
	.irq_release_resources = line_release_irq,
	.irq_ack = line_ack,
	.irq_mask = line_mask,
	.irq_unmask = line_unmask,
	.irq_retrigger = line_retrigger,
};

static void check_awake(void)
{
	if (READ_ONCE(wire_asleep))
		pr_warn_ratelimited("wire: a line was touched while suspended\n");
}

static int line_get(struct gpio_chip *chip, unsigned int offset)
{
	check_awake();
	wire_adopt_timer(tap_of(offset));
	if (has_habit(offset, habits.reading_lets_go) && lines[offset].requested)
		switch_pin(offset, false, false);
	return wire_is_high(offset % WIRE_SIGNALS);
}

static int line_set(struct gpio_chip *chip, unsigned int offset, int high)
{
	static DEFINE_SPINLOCK(direction_lock);
	unsigned long flags;

	check_awake();
	if (habits.has_spinlock) {
		spin_lock_irqsave(&direction_lock, flags);
		spin_unlock_irqrestore(&direction_lock, flags);
	}
	switch_pin(offset, !high, has_habit(offset, habits.direction_ends_irq));
	tap_of(offset)->pulls += !high;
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
	if (has_habit(offset, habits.polled))
		return -ENXIO;
	return lines[offset].irq;
}

static struct gpio_chip chip = {
	.label = KBUILD_MODNAME,
	.owner = THIS_MODULE,
	.ngpio = WIRE_LINES,
	.free = line_free,
	.get = line_get,
	.set = (void *)line_set, /* It returns nothing in Linux 6.12. */
	.get_direction = line_direction,
	.direction_input = line_input,
	.direction_output = line_set,
	.to_irq = line_irq,
};

static void stop_deliveries(void *unused)
{
	hrtimer_cancel(&next_event);
	for (int i = 0; i < WIRE_LINES; i++) {
		irq_work_sync(&lines[i].delivery);
		hrtimer_cancel(&lines[i].late_delivery);
	}
}

int wire_add_chip(struct device *parent, const struct wire_habits *wanted)
{
	int first_irq = devm_irq_alloc_descs(parent, -1, 1, WIRE_LINES, NUMA_NO_NODE);

	if (first_irq < 0)
		return first_irq;
	for (int i = 0; i < WIRE_LINES; i++) {
		lines[i].irq = first_irq + i;
		lines[i].delivery = IRQ_WORK_INIT_HARD(deliver_at_once);
		hrtimer_setup(&lines[i].late_delivery, wire_deliver_late, CLOCK_MONOTONIC,
			      HRTIMER_MODE_REL_HARD);
		irq_set_chip_data(lines[i].irq, &lines[i]);
		irq_set_chip_and_handler(lines[i].irq, &irq_chip, handle_edge_irq);
		irq_modify_status(lines[i].irq, IRQ_NOREQUEST, IRQ_NOPROBE);
	}
	hrtimer_setup(&next_event, event_due, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	prandom_seed_state(&noise_random, 3);
	habits = *wanted;
	chip.parent = parent;
	chip.base = -1;
	chip.can_sleep = habits.can_sleep;
	return devm_add_action_or_reset(parent, stop_deliveries, NULL) ?:
	       devm_gpiochip_add_data(parent, &chip, NULL);
}
