/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests' C modules use, and Linux 6.12 lacks. */

#define hrtimer_setup(timer, run, clock, mode) \
	(hrtimer_init(timer, clock, mode), (timer)->function = (run))
#define us_to_ktime(micros) ns_to_ktime((u64)(micros) * NSEC_PER_USEC)
