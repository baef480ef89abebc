// SPDX-License-Identifier: GPL-2.0
/*
 * A deep idle state, which the kernel's own governor chooses. The first of a tap's interrupts
 * after it is held up for the exit latency. It needs a VM with one CPU.
 */

#include <linux/cpuidle.h>
#include <linux/device.h>
#include <linux/module.h>

#include "wire.h"

static unsigned int idle_exit_us, idle_residency_us;
module_param(idle_exit_us, uint, 0444);
MODULE_PARM_DESC(idle_exit_us, "Gives the CPU an idle state that takes so long to leave");
module_param(idle_residency_us, uint, 0444);
MODULE_PARM_DESC(idle_residency_us, "For how long the CPU must expect to idle to choose that state");

static bool is_deep;
u64 wire_deep_wakeups;

static int enter(struct cpuidle_device *device, struct cpuidle_driver *driver, int index)
{
	is_deep = index;
#ifdef CONFIG_X86
	raw_safe_halt();
	raw_local_irq_disable();
#else
	asm volatile("wfi" ::: "memory");
#endif
	return index;
}

static struct cpuidle_driver driver = {
	.name = KBUILD_MODNAME,
	.states = {
		{ .name = "shallow", .enter = enter, .exit_latency = 1, .target_residency = 1 },
		{ .name = "deep", .enter = enter },
	},
	.state_count = 2,
};

void wire_wake_cpu(void)
{
	if (!is_deep)
		return;
	is_deep = false;
	wire_deep_wakeups++;
	wire_spin((u64)idle_exit_us * NSEC_PER_USEC);
}

static void remove_idle(void *unused)
{
	cpuidle_unregister(&driver);
}

int wire_add_idle(struct device *dev)
{
	if (!idle_exit_us)
		return 0;
	driver.states[1].exit_latency = idle_exit_us;
	driver.states[1].target_residency = idle_residency_us;
	return cpuidle_register(&driver, NULL) ?: devm_add_action_or_reset(dev, remove_idle, NULL);
}
