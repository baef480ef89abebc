/* SPDX-License-Identifier: GPL-2.0 */
/* Comes before the kernel's irq_sim.c, which was not written to be a module. */

#include <linux/irq.h>
#include <linux/module.h>

#define irq_to_desc(irq) irq_data_to_desc(irq_get_irq_data(irq))

MODULE_DESCRIPTION("Simulated interrupts");
MODULE_LICENSE("GPL");
