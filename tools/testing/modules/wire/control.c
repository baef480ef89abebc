// SPDX-License-Identifier: GPL-2.0
/* The wire's files in debugfs. */

#include <linux/debugfs.h>
#include <linux/device.h>
#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/vmalloc.h>

#include "wire.h"

#define MAX_TEXT SZ_1M

static DEFINE_MUTEX(edges_lock);
static char *edges;

static int level_get(void *signal, u64 *high)
{
	*high = wire_is_high((uintptr_t)signal);
	return 0;
}

static int level_set(void *signal, u64 high)
{
	wire_pull((uintptr_t)signal, WIRE_BY_USER, !high);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(level_fops, level_get, level_set, "%llu\n");

static ssize_t edges_write(struct file *file, const char __user *text, size_t len, loff_t *pos)
{
	ssize_t written;

	guard(mutex)(&edges_lock);
	if (*pos >= MAX_TEXT)
		return -EFBIG;
	written = simple_write_to_buffer(edges, MAX_TEXT, pos, text, len);
	edges[*pos] = '\0';
	return written;
}

static const struct file_operations edges_fops = {
	.owner = THIS_MODULE,
	.write = edges_write,
};

static int play_set(void *unused, u64 permille)
{
	guard(mutex)(&edges_lock);
	return wire_play(edges, permille);
}
DEFINE_DEBUGFS_ATTRIBUTE(play_fops, NULL, play_set, "%llu\n");

static int record_set(void *unused, u64 any)
{
	wire_start_recording();
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(record_fops, NULL, record_set, "%llu\n");

static int busy_set(void *unused, u64 most_us)
{
	wire_set_busy(min_t(u64, most_us, U32_MAX));
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(busy_fops, NULL, busy_set, "%llu\n");

static int glitches_set(void *unused, u64 per_second)
{
	wire_set_glitches(min_t(u64, per_second, USEC_PER_SEC));
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(glitches_fops, NULL, glitches_set, "%llu\n");

DEFINE_SHOW_ATTRIBUTE(wire_recording);

static void remove_controls(void *dir)
{
	debugfs_remove(dir);
	vfree(edges);
}

int wire_add_controls(struct device *dev)
{
	static const char *const signals[] = { "cec", "hpd", "v5" };
	struct dentry *dir, *tap;
	char name[16];

	edges = vzalloc(MAX_TEXT + 1);
	if (!edges)
		return -ENOMEM;
	dir = debugfs_create_dir(KBUILD_MODNAME, NULL);
	for (uintptr_t i = 0; i < WIRE_SIGNALS; i++)
		debugfs_create_file_unsafe(signals[i], 0600, dir, (void *)i, &level_fops);
	debugfs_create_file("edges", 0200, dir, NULL, &edges_fops);
	debugfs_create_file_unsafe("play", 0200, dir, NULL, &play_fops);
	debugfs_create_file_unsafe("record", 0200, dir, NULL, &record_fops);
	debugfs_create_file("vcd", 0400, dir, NULL, &wire_recording_fops);
	debugfs_create_u32("rise_us", 0600, dir, &wire_rise_us);
	debugfs_create_bool("bounces", 0600, dir, &wire_bounces);
	debugfs_create_file_unsafe("glitches", 0200, dir, NULL, &glitches_fops);
	debugfs_create_u32("glitch_us", 0600, dir, &wire_glitch_us);
	debugfs_create_u64("deep_wakeups", 0400, dir, &wire_deep_wakeups);
	debugfs_create_file_unsafe("busy_us", 0200, dir, NULL, &busy_fops);
	debugfs_create_u32("stall_us", 0600, dir, &wire_stalls.once_us);
	debugfs_create_u32("stall_within_us", 0600, dir, &wire_stalls.within_us);
	debugfs_create_u64("stalls", 0400, dir, &wire_stalls.count);
	for (int i = 0; i < WIRE_TAPS; i++) {
		snprintf(name, sizeof(name), "tap%d", i);
		tap = debugfs_create_dir(name, dir);
		debugfs_create_u32("delay_us", 0600, tap, &wire_taps[i].delay_us);
		debugfs_create_u32("edge_delay_us", 0600, tap, &wire_taps[i].edge_delay_us);
		debugfs_create_u32("timer_delay_us", 0600, tap, &wire_taps[i].timer_delay_us);
		debugfs_create_u64("edge_interrupts", 0400, tap, &wire_taps[i].edge_interrupts);
		debugfs_create_u64("timer_interrupts", 0400, tap, &wire_taps[i].timer_interrupts);
		debugfs_create_u64("worst_lateness_ns", 0400, tap, &wire_taps[i].worst_lateness_ns);
		debugfs_create_u64("pulls", 0400, tap, &wire_taps[i].pulls);
	}
	return devm_add_action_or_reset(dev, remove_controls, dir);
}
