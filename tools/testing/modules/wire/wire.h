/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated open-drain CEC wire, as a GPIO controller with edge interrupts. modprobe cec_wire
 * drivers=cec_gpio_rust,cec-gpio attaches up to four drivers, each through a tap. modinfo lists
 * the other parameters. The files in /sys/kernel/debug/cec_wire are:
 *
 * - cec, hpd, v5: Reading gives the line's level. Writing 0 holds it low, and 1 releases it.
 * - edges: It takes a waveform as rows of MICROSECONDS STEP. Step 0 pulls the wire low, and 1
 *   releases it. Steps 2 and 3 expect a low and a high wire, and otherwise end the playback with
 *   ECOMM.
 * - play: Writing plays the waveform. The number is the length of one of its microseconds, in
 *   nanoseconds.
 * - record, vcd: The first starts a recording, and the second returns it as a VCD file. make test
 *   has sigrok decode one.
 * - tapN/delay_us: Each edge and timer interrupt of that driver is delayed by a random time up to
 *   this.
 * - tapN/edge_delay_us, tapN/timer_delay_us: Every interrupt of that kind is delayed by exactly
 *   this.
 * - tapN/worst_lateness_ns: The most that the driver's timer has been overdue, for whatever
 *   reason.
 * - bounces: The wire dips for 10 µs, 5 µs after each rise.
 * - glitches, glitch_us: How many times a second the taps read the wrong level, and the longest
 *   that each glitch lasts.
 * - stall_us, stall_within_us: The CPU stalls for stall_us once in each frame, at a random moment
 *   within stall_within_us of its start.
 * - busy_us: The CPU stalls for random times up to this, 1 to 3 ms apart.
 * - rise_us: The wire stays low for this long after everybody has released it.
 * - tapN/edge_interrupts, tapN/timer_interrupts, tapN/pulls, stalls, deep_wakeups: Counters.
 *
 * During a stall, the CPU spins in a hard timer interrupt. The waveform follows the clock, so the
 * frame continues, edges and timers are late together, and two edges can merge into one
 * interrupt. Delays and stalls need a VM with one CPU. The idle governor sees the waveform's
 * timers, so only a frame's first edge finds the CPU in a deep state.
 */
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
	/* Besides that, of every interrupt of the kind. */
	u32 edge_delay_us, timer_delay_us;
	u64 edge_interrupts;
	u64 timer_interrupts;
	u64 pulls;
	/* The most that the driver's timer has been overdue, whether by a delay or by the machine. */
	u64 worst_lateness_ns;
	struct rnd_state random;
	/* The driver's timer, its callback, and its deadline before and after the delay. */
	struct hrtimer *timer;
	enum hrtimer_restart (*expired)(struct hrtimer *timer);
	ktime_t due, postponed;
};

extern struct wire_tap wire_taps[WIRE_TAPS];

/* What the pin controller is like. Bit n of each mask is for the CEC line of tap n. */
struct wire_habits {
	bool can_sleep;
	bool has_spinlock;
	unsigned long polled;
	unsigned long reading_lets_go;
	unsigned long direction_ends_irq;
};

/* What the device on the tape does, by the number in its rows. */
enum wire_step { WIRE_PULL, WIRE_RELEASE, WIRE_EXPECT_LOW, WIRE_EXPECT_HIGH };

struct wire_tape {
	/* The next step, or KTIME_MAX. */
	ktime_t due;
	int step;
	/* Moves on to the next step, or to the end if the wire was not as expected. */
	void (*advance)(struct wire_tape *tape, bool as_expected);
};

struct wire_stalls {
	u32 busy_us;
	u32 once_us;
	u32 within_us;
	u64 count;
};

/* chip.c */
extern u32 wire_rise_us, wire_glitch_us;
extern bool wire_bounces, wire_asleep;
int wire_add_chip(struct device *parent, const struct wire_habits *habits);
void wire_set_glitches(u32 per_second);
void wire_load_tape(struct wire_tape *tape);
void wire_pull(enum wire_signal signal, int who, bool low);
bool wire_is_high(enum wire_signal signal);
enum hrtimer_restart wire_deliver_late(struct hrtimer *timer);

/* idle.c */
extern u64 wire_deep_wakeups;
int wire_add_idle(struct device *dev);
void wire_wake_cpu(void);

/* latency.c */
void wire_latency_init(void);
u64 wire_delay_ns(struct wire_tap *tap, u32 steady_us);
void wire_note_lateness(struct wire_tap *tap);
void wire_adopt_timer(struct wire_tap *tap);

/* stall.c */
extern struct wire_stalls wire_stalls;
int wire_add_stalls(struct device *dev);
void wire_spin(u64 length_ns);
void wire_set_busy(u32 most_us);
void wire_frame_begins(ktime_t at);

/* tape.c */
void wire_record(ktime_t at);
void wire_start_recording(void);
int wire_recording_show(struct seq_file *out, void *unused);
int wire_play(const char *edges, u32 permille);

/* control.c */
int wire_add_controls(struct device *dev);

#endif
