// SPDX-License-Identifier: GPL-2.0
/*
 * Delaying one tap's interrupts while the others run on time.
 *
 * A timer whose callback touches a tap's line is that driver's bit timer. Its callback is swapped
 * for one that counts it and puts it off, which works on the C engine and on ours alike.
 */

#include <linux/cpumask.h>
#include <linux/hardirq.h>
#if __has_include("linux/hrtimer_bases.h")
#include <linux/hrtimer_bases.h>
#endif

#include "wire.h"

struct wire_tap wire_taps[WIRE_TAPS];

/* Never started. Its base knows which timer is running. */
static struct hrtimer lookout;

u64 wire_delay_ns(struct wire_tap *tap, u32 steady_us)
{
	u32 most = READ_ONCE(tap->delay_us) * NSEC_PER_USEC;

	return (u64)steady_us * NSEC_PER_USEC +
	       (most ? prandom_u32_state(&tap->random) % (most + 1) : 0);
}

/* Called before each of the driver's interrupts, because any of them can find its timer overdue. */
void wire_note_lateness(struct wire_tap *tap)
{
	ktime_t due;

	if (!tap->timer || !hrtimer_active(tap->timer))
		return;
	due = hrtimer_get_expires(tap->timer);
	if (due == tap->postponed)
		due = tap->due;
	tap->worst_lateness_ns = max_t(s64, tap->worst_lateness_ns, ktime_get() - due);
}

static enum hrtimer_restart expire_late(struct hrtimer *timer)
{
	struct wire_tap *tap = wire_taps;

	while (tap->timer != timer)
		if (WARN_ON(++tap == wire_taps + WIRE_TAPS))
			return HRTIMER_NORESTART;

	if (hrtimer_get_expires(timer) == tap->postponed) {
		/* A driver may count its next deadline from this one. */
		hrtimer_set_expires(timer, tap->due);
	} else if (READ_ONCE(tap->delay_us) || READ_ONCE(tap->timer_delay_us)) {
		tap->due = hrtimer_get_expires(timer);
		tap->postponed = tap->due + wire_delay_ns(tap, READ_ONCE(tap->timer_delay_us));
		hrtimer_set_expires(timer, tap->postponed);
		return HRTIMER_RESTART;
	}
	tap->postponed = KTIME_MAX;
	tap->timer_interrupts++;
	wire_wake_cpu();
	wire_note_lateness(tap);
	return tap->expired(timer);
}

void wire_adopt_timer(struct wire_tap *tap)
{
	struct hrtimer *timer = lookout.base->running;

	if (tap->timer || num_online_cpus() > 1 || !in_hardirq() || !timer ||
	    ACCESS_PRIVATE(timer, function) == wire_deliver_late)
		return;
	tap->timer = timer;
	tap->expired = ACCESS_PRIVATE(timer, function);
	tap->postponed = KTIME_MAX;
	tap->timer_interrupts++;
	ACCESS_PRIVATE(timer, function) = expire_late;
}

void wire_latency_init(void)
{
	hrtimer_setup(&lookout, expire_late, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	for (int i = 0; i < WIRE_TAPS; i++)
		prandom_seed_state(&wire_taps[i].random, i + 1);
}
