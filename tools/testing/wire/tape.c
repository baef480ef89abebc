// SPDX-License-Identifier: GPL-2.0
/* Recording the CEC signal, and playing a recording onto it. */

#include <linux/completion.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "wire.h"

#define MAX_RECORDED 32768

/* By the raw clock, as a logic analyser would see them. Levels alternate. */
static u64 recorded_ns[MAX_RECORDED];
static u32 recorded;
static u64 began_ns;
static bool began_high;

/* Called under the wire's lock. */
void wire_record(void)
{
	if (!began_ns || recorded > MAX_RECORDED)
		return;
	if (recorded < MAX_RECORDED)
		recorded_ns[recorded] = ktime_get_raw_ns() - began_ns;
	recorded++;
}

void wire_start_recording(void)
{
	began_ns = ktime_get_raw_ns();
	began_high = wire_is_high(WIRE_CEC);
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
	struct hrtimer timer;
	struct completion done;
	const char *rest;
	ktime_t began;
	u32 permille;
	int high;
};

/* Reads the next `MICROSECONDS LEVEL` row, and sets the timer for it. */
static bool next_row(struct player *player)
{
	u64 micros;
	int length;

	if (sscanf(player->rest, "%llu %d%n", &micros, &player->high, &length) != 2)
		return false;
	player->rest += length;
	hrtimer_set_expires(&player->timer, player->began + micros * player->permille);
	return true;
}

static enum hrtimer_restart play_row(struct hrtimer *timer)
{
	struct player *player = container_of(timer, struct player, timer);

	wire_pull(WIRE_CEC, WIRE_BY_TAPE, !player->high);
	if (next_row(player))
		return HRTIMER_RESTART;
	complete(&player->done);
	return HRTIMER_NORESTART;
}

/* Each microsecond of @edges lasts @permille nanoseconds. Returns at the end. */
int wire_play(const char *edges, u32 permille)
{
	struct player player = { .rest = edges, .began = ktime_get(), .permille = permille };
	int result = 0;

	init_completion(&player.done);
	hrtimer_setup_on_stack(&player.timer, play_row, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	if (next_row(&player)) {
		hrtimer_start_expires(&player.timer, HRTIMER_MODE_ABS_HARD);
		result = wait_for_completion_interruptible(&player.done) ? -EINTR : 0;
		hrtimer_cancel(&player.timer);
	}
	destroy_hrtimer_on_stack(&player.timer);
	wire_pull(WIRE_CEC, WIRE_BY_TAPE, false);
	return result ?: *skip_spaces(player.rest) ? -EINVAL : 0;
}
