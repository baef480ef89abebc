// SPDX-License-Identifier: GPL-2.0
/*
 * Stalls: the CPU spins in a hard timer, so every edge and timer is late together while the tape
 * plays on. It needs a VM with one CPU.
 */

#include <linux/device.h>

#include "wire.h"

#define MAX_STALL_US 20000U
/* From the end of one stall of the busy mode to the beginning of the next. */
#define MIN_PAUSE_US 1000
#define MAX_PAUSE_US 3000

struct wire_stalls wire_stalls;

static struct hrtimer busy, once;
static struct rnd_state busy_random, once_random;

static u64 up_to_ns(struct rnd_state *random, u32 most_us)
{
	return mul_u64_u32_shr((u64)most_us * NSEC_PER_USEC, prandom_u32_state(random), 32);
}

void wire_spin(u64 length_ns)
{
	ktime_t end = ktime_get() + length_ns;
	s64 left;

	/* Reading the clock is slow to emulate, and so is a jump. Doing nothing is not. */
	while ((left = end - ktime_get()) > 0)
		for (u32 turns = min_t(s64, left >> 9, 256); turns; turns--)
			asm volatile(".rept 250\nnop\n.endr");
}

static void stall(u64 length_ns)
{
	wire_stalls.count++;
	wire_spin(length_ns);
}

static enum hrtimer_restart stall_again(struct hrtimer *timer)
{
	u64 pause_ns = up_to_ns(&busy_random, MAX_PAUSE_US - MIN_PAUSE_US);

	stall(up_to_ns(&busy_random, wire_stalls.busy_us));
	hrtimer_set_expires(timer, ktime_add_us(ktime_get() + pause_ns, MIN_PAUSE_US));
	return HRTIMER_RESTART;
}

static enum hrtimer_restart stall_once(struct hrtimer *timer)
{
	stall((u64)min(READ_ONCE(wire_stalls.once_us), MAX_STALL_US) * NSEC_PER_USEC);
	return HRTIMER_NORESTART;
}

/* Stalls for up to @most_us again and again, or no more if that is 0. */
void wire_set_busy(u32 most_us)
{
	hrtimer_cancel(&busy);
	wire_stalls.busy_us = min(most_us, MAX_STALL_US);
	if (most_us)
		hrtimer_start(&busy, ktime_add_us(ktime_get(), MIN_PAUSE_US),
			      HRTIMER_MODE_ABS_HARD);
}

/* Called under the wire's lock. */
void wire_frame_begins(ktime_t at)
{
	if (READ_ONCE(wire_stalls.once_us))
		hrtimer_start(&once, at + up_to_ns(&once_random, READ_ONCE(wire_stalls.within_us)),
			      HRTIMER_MODE_ABS_HARD);
}

static void stop_stalls(void *unused)
{
	hrtimer_cancel(&busy);
	hrtimer_cancel(&once);
}

int wire_add_stalls(struct device *dev)
{
	hrtimer_setup(&busy, stall_again, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	hrtimer_setup(&once, stall_once, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	prandom_seed_state(&busy_random, 1);
	prandom_seed_state(&once_random, 2);
	return devm_add_action_or_reset(dev, stop_stalls, NULL);
}
