// SPDX-License-Identifier: GPL-2.0
/* Recording the CEC signal, and playing a recording onto it. */

#include <linux/completion.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "wire.h"

#define MAX_RECORDED 32768
/* Time enough to load a tape before its first row is due. */
#define LEAD_IN_US 100

/* By the raw clock, as a logic analyser would see them. Levels alternate. */
static u64 recorded_ns[MAX_RECORDED];
static u32 recorded;
static u64 began_ns;
static bool began_high;

/* The level changed at the monotonic time @at. Called under the wire's lock. */
void wire_record(ktime_t at)
{
	if (!began_ns || recorded > MAX_RECORDED)
		return;
	if (recorded < MAX_RECORDED)
		recorded_ns[recorded] = ktime_get_raw_ns() - (ktime_get() - at) - began_ns;
	recorded++;
}

void wire_start_recording(void)
{
	began_high = wire_is_high(WIRE_CEC);
	began_ns = ktime_get_raw_ns();
	recorded = 0;
}

int wire_recording_show(struct seq_file *out, void *unused)
{
	u32 count = READ_ONCE(recorded);
	bool high = began_high;

	if (!began_ns)
		return -ENODATA;
	if (count > MAX_RECORDED)
		return -EOVERFLOW;
	seq_puts(out, "$timescale 1 us $end\n$var wire 1 ! cec $end\n$enddefinitions $end\n");
	seq_printf(out, "#0 %d!\n", high);
	for (u32 i = 0; i < count; i++) {
		high = !high;
		seq_printf(out, "#%llu %d!\n", div_u64(recorded_ns[i], NSEC_PER_USEC), high);
	}
	seq_printf(out, "#%llu\n", div_u64(ktime_get_raw_ns() - began_ns, NSEC_PER_USEC));
	return 0;
}

struct player {
	struct wire_tape tape;
	struct completion done;
	const char *rest;
	ktime_t began;
	u32 permille;
	bool gave_up;
};

/* Reads the next `MICROSECONDS STEP` row. */
static void next_row(struct wire_tape *tape, bool as_expected)
{
	struct player *player = container_of(tape, struct player, tape);
	u64 micros;
	int length;

	player->gave_up = !as_expected;
	if (as_expected && sscanf(player->rest, "%llu %d%n", &micros, &tape->step, &length) == 2 &&
	    tape->step >= WIRE_PULL && tape->step <= WIRE_EXPECT_HIGH) {
		player->rest += length;
		tape->due = player->began + micros * player->permille;
	} else {
		tape->due = KTIME_MAX;
		complete(&player->done);
	}
}

/*
 * Each microsecond of @edges lasts @permille nanoseconds. Returns at the end, or with -ECOMM at the
 * first row that finds the wire not as it expects.
 */
int wire_play(const char *edges, u32 permille)
{
	struct player player = {
		.tape.advance = next_row,
		.rest = edges,
		.began = ktime_add_us(ktime_get(), LEAD_IN_US),
		.permille = permille,
	};
	int interrupted;

	init_completion(&player.done);
	next_row(&player.tape, true);
	wire_load_tape(&player.tape);
	interrupted = wait_for_completion_interruptible(&player.done);
	wire_load_tape(NULL);
	wire_pull(WIRE_CEC, WIRE_BY_TAPE, false);
	if (interrupted)
		return -EINTR;
	if (player.gave_up)
		return -ECOMM;
	return *skip_spaces(player.rest) ? -EINVAL : 0;
}
