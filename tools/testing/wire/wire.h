/* SPDX-License-Identifier: GPL-2.0 */
/* A simulated open-drain CEC wire. Documentation/testing.md describes its use. */

#ifndef CEC_WIRE_H
#define CEC_WIRE_H

#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/prandom.h>
#include <linux/seq_file.h>

#define WIRE_TAPS 4

/* Tap n has the GPIOs 3n, 3n + 1 and 3n + 2. */
enum wire_signal { WIRE_CEC, WIRE_HPD, WIRE_5V, WIRE_SIGNALS };

#define WIRE_LINES (WIRE_TAPS * WIRE_SIGNALS)

/* Who pulls a signal low: a tap by its number, or one of these. */
enum { WIRE_BY_USER = WIRE_TAPS, WIRE_BY_TAPE };

/* Where a driver is attached. */
struct wire_tap {
	u32 delay_us;
	u64 edge_interrupts;
	u64 timer_interrupts;
	struct rnd_state random;
	/* The driver's timer, its callback, and its deadline before and after the delay. */
	struct hrtimer *timer;
	enum hrtimer_restart (*expired)(struct hrtimer *timer);
	ktime_t due, postponed;
};

extern struct wire_tap wire_taps[WIRE_TAPS];

/* chip.c */
int wire_add_chip(struct device *parent, bool can_sleep, unsigned long polled_taps);
void wire_pull(enum wire_signal signal, int who, bool low);
bool wire_is_high(enum wire_signal signal);
enum hrtimer_restart wire_deliver(struct hrtimer *timer);

/* latency.c */
void wire_latency_init(void);
u64 wire_delay_ns(struct wire_tap *tap);
void wire_adopt_timer(struct wire_tap *tap);

/* tape.c */
void wire_record(void);
void wire_start_recording(void);
int wire_recording_show(struct seq_file *out, void *unused);
int wire_play(const char *edges, u32 permille);

/* control.c */
int wire_add_controls(struct device *dev);

#endif
