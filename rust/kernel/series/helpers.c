// SPDX-License-Identifier: GPL-2.0

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/export.h>
#include <linux/percpu.h>

#include "helpers.h"

#ifdef raw_spin_lock_irq_disable
#include <linux/interrupt_rc.h>
#define interrupts_off local_interrupt_disable
#define interrupts_back local_interrupt_enable
#else
/* Guards are dropped in any order, so only the last on a CPU may restore what the first found. */
static DEFINE_PER_CPU(unsigned int, depth);
static DEFINE_PER_CPU(unsigned long, first_flags);

static void interrupts_off(void)
{
	unsigned long flags;

	local_irq_save(flags);
	if (__this_cpu_inc_return(depth) == 1)
		__this_cpu_write(first_flags, flags);
}

static void interrupts_back(void)
{
	if (__this_cpu_dec_return(depth) == 0)
		local_irq_restore(__this_cpu_read(first_flags));
}
#endif

/* With PREEMPT_RT a spinlock_t sleeps, and leaves interrupts on. */
void cec_spin_lock(spinlock_t *lock)
{
	if (!IS_ENABLED(CONFIG_PREEMPT_RT))
		interrupts_off();
	spin_lock(lock);
}
EXPORT_SYMBOL_GPL(cec_spin_lock);

bool cec_spin_trylock(spinlock_t *lock)
{
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return spin_trylock(lock);
	interrupts_off();
	if (spin_trylock(lock))
		return true;
	interrupts_back();
	return false;
}
EXPORT_SYMBOL_GPL(cec_spin_trylock);

void cec_spin_unlock(spinlock_t *lock)
{
	if (IS_ENABLED(CONFIG_PREEMPT_RT)) {
		spin_unlock(lock);
		return;
	}
	/* A task that was woken meanwhile can take over only once interrupts are back. */
	guard(preempt)();
	spin_unlock(lock);
	interrupts_back();
}
EXPORT_SYMBOL_GPL(cec_spin_unlock);

void cec_raw_spin_lock_init(raw_spinlock_t *lock, const char *name, struct lock_class_key *key)
{
#ifdef CONFIG_DEBUG_SPINLOCK
	__raw_spin_lock_init(lock, name, key, LD_WAIT_SPIN);
#else
	raw_spin_lock_init(lock);
#endif
}
EXPORT_SYMBOL_GPL(cec_raw_spin_lock_init);

void cec_raw_spin_lock(raw_spinlock_t *lock)
{
	interrupts_off();
	raw_spin_lock(lock);
}
EXPORT_SYMBOL_GPL(cec_raw_spin_lock);

bool cec_raw_spin_trylock(raw_spinlock_t *lock)
{
	interrupts_off();
	if (raw_spin_trylock(lock))
		return true;
	interrupts_back();
	return false;
}
EXPORT_SYMBOL_GPL(cec_raw_spin_trylock);

void cec_raw_spin_unlock(raw_spinlock_t *lock)
{
	guard(preempt)();
	raw_spin_unlock(lock);
	interrupts_back();
}
EXPORT_SYMBOL_GPL(cec_raw_spin_unlock);

int cec_srcu_init(struct srcu_struct *srcu)
{
	return init_srcu_struct(srcu);
}
EXPORT_SYMBOL_GPL(cec_srcu_init);

int cec_srcu_read_lock(struct srcu_struct *srcu)
{
	return srcu_read_lock(srcu);
}
EXPORT_SYMBOL_GPL(cec_srcu_read_lock);

void cec_srcu_read_unlock(struct srcu_struct *srcu, int index)
{
	srcu_read_unlock(srcu, index);
}
EXPORT_SYMBOL_GPL(cec_srcu_read_unlock);

struct workqueue_struct *cec_alloc_workqueue(const char *name, unsigned int flags, int most_active)
{
	return alloc_workqueue("%s", flags, most_active, name);
}
EXPORT_SYMBOL_GPL(cec_alloc_workqueue);

void cec_debugfs_create_file(const char *name, umode_t mode, struct dentry *parent, void *data,
			     const struct file_operations *operations)
{
	debugfs_create_file(name, mode, parent, data, operations);
}
EXPORT_SYMBOL_GPL(cec_debugfs_create_file);

struct dentry *cec_file_dentry(const struct file *file)
{
	return file->f_path.dentry;
}
EXPORT_SYMBOL_GPL(cec_file_dentry);

struct reset_control *cec_reset_get(struct device *dev, const char *name)
{
	return reset_control_get_optional_exclusive(dev, name);
}
EXPORT_SYMBOL_GPL(cec_reset_get);

int cec_reset_set(struct reset_control *line, bool asserted)
{
	return asserted ? reset_control_assert(line) : reset_control_deassert(line);
}
EXPORT_SYMBOL_GPL(cec_reset_set);

void cec_reset_put(struct reset_control *line)
{
	reset_control_put(line);
}
EXPORT_SYMBOL_GPL(cec_reset_put);

void cec_udelay(u32 micros)
{
	udelay(micros);
}
EXPORT_SYMBOL_GPL(cec_udelay);

bool cec_is_preemptible(void)
{
	return preemptible();
}
EXPORT_SYMBOL_GPL(cec_is_preemptible);

/* Tells lockdep that the running handler would be a thread with PREEMPT_RT. */
void cec_mark_threadable(void)
{
	lockdep_hardirq_threaded();
}
EXPORT_SYMBOL_GPL(cec_mark_threadable);
