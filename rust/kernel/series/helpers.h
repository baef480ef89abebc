/* SPDX-License-Identifier: GPL-2.0 */
/* C's macros and inline functions for which some kernel's Rust has no helper. */

#include <linux/fs.h>
#include <linux/reset.h>
#include <linux/spinlock.h>
#include <linux/srcu.h>
#include <linux/workqueue.h>

void cec_spin_lock(spinlock_t *lock);
bool cec_spin_trylock(spinlock_t *lock);
void cec_spin_unlock(spinlock_t *lock);

void cec_raw_spin_lock_init(raw_spinlock_t *lock, const char *name, struct lock_class_key *key);
void cec_raw_spin_lock(raw_spinlock_t *lock);
bool cec_raw_spin_trylock(raw_spinlock_t *lock);
void cec_raw_spin_unlock(raw_spinlock_t *lock);

int cec_srcu_init(struct srcu_struct *srcu);
int cec_srcu_read_lock(struct srcu_struct *srcu);
void cec_srcu_read_unlock(struct srcu_struct *srcu, int index);

struct workqueue_struct *cec_alloc_workqueue(const char *name, unsigned int flags, int most_active);
void cec_debugfs_create_file(const char *name, umode_t mode, struct dentry *parent, void *data,
			     const struct file_operations *operations);
struct dentry *cec_file_dentry(const struct file *file);

struct reset_control *cec_reset_get(struct device *dev, const char *name);
int cec_reset_set(struct reset_control *line, bool asserted);
void cec_reset_put(struct reset_control *line);

void cec_udelay(u32 micros);
bool cec_is_preemptible(void);
void cec_mark_threadable(void);
