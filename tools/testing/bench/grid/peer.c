// SPDX-License-Identifier: GPL-2.0
/* As much of a kernel as the C pin engine needs to run on the simulated board of peer.rs. */

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <linux/cec.h>

#define u8 __u8
#define u16 __u16
#define u32 __u32
#define u64 __u64
#define s32 __s32
#define ktime_t __s64
#define atomic_t int
#define wait_queue_head_t int

/* What peer.rs provides. It fills in the first part before each call. */
struct board {
	void *port;
	ktime_t now;
	bool (*is_high)(void *port);
	void (*pull)(void *port, bool low);
	void (*received)(void *port, const u8 *bytes, u32 len);
	void (*transmitted)(void *port, u8 status);
};

static __thread const struct board *board;
static __thread int turns;

enum hrtimer_restart { HRTIMER_NORESTART, HRTIMER_RESTART };

struct hrtimer {
	ktime_t expires;
};

struct seq_file;

struct cec_adapter {
	struct cec_pin *pin;
	struct {
		bool unregistered;
	} devnode;
	bool cec_pin_is_high, is_configuring, is_configured;
	u32 monitor_all_cnt, monitor_pin_cnt;
};

struct cec_adap_ops {
	void *adap_enable, *adap_monitor_all_enable, *adap_log_addr, *adap_transmit;
	void *adap_status, *adap_free, *received;
};

/* The next multiple of the interval that lies ahead. */
static void hrtimer_forward_now(struct hrtimer *timer, ktime_t interval)
{
	if (timer->expires <= board->now)
		timer->expires += ((board->now - timer->expires) / interval + 1) * interval;
}

static void nothing(int unused, ...)
{
}

#define CEC_SIGNAL_FREE_TIME_NEW_INITIATOR 5
#define HRTIMER_MODE_REL 0
#define CLOCK_MONOTONIC 1
#define EXPORT_SYMBOL_GPL(...)
#define IS_ERR(pointer) (!(pointer))
#define PTR_ERR(pointer) (!(pointer))
#define ERR_PTR(...) NULL
#define container_of(field, type, name) ((type *)((char *)(field) - __builtin_offsetof(type, name)))
#define kzalloc_obj(object) calloc(1, sizeof(object))
#define kfree free
#define fallthrough

#define ktime_get() (board->now)
#define ktime_to_ns(time) (time)
#define ns_to_ktime(time) (time)
#define us_to_ktime(us) ((us) * 1000LL)
#define ktime_add_us(time, us) ((time) + us_to_ktime(us))
#define ktime_sub_us(time, us) ((time) - us_to_ktime(us))
#define ktime_us_delta(later, earlier) (((later) - (earlier)) / 1000)
#define hrtimer_start(timer, wait, ...) ((timer)->expires = board->now + (wait))

#define atomic_read(value) (*(value))
#define atomic_read_acquire atomic_read
#define atomic_set(value, to) (*(value) = (to))
#define atomic_inc_return_release(value) (++*(value))
#define atomic_dec_return_release(value) (--*(value))
#define atomic_xchg(value, to) __atomic_exchange_n(value, to, __ATOMIC_RELAXED)

/* The thread's loop is called after each timer, and takes one turn. */
#define kthread_run(...) ((void *)1)
#define kthread_should_stop() (turns++)
#define wait_event_interruptible(...)

#define cec_allocate_adapter(...) calloc(1, sizeof(struct cec_adapter))
#define cec_received_msg_ts(...) board->received(board->port, msg->msg, msg->len)
#define cec_transmit_attempt_done_ts(...) board->transmitted(board->port, tx_status)

#define cec_queue_pin_cec_event(...) nothing(0, __VA_ARGS__)
#define hrtimer_cancel(...) nothing(0, __VA_ARGS__)
#define hrtimer_setup(...) nothing(0, __VA_ARGS__)
#define init_waitqueue_head(...) nothing(0, __VA_ARGS__)
#define kthread_stop(...) nothing(0, __VA_ARGS__)
#define pr_err(...) nothing(0, __VA_ARGS__)
#define seq_printf(...) nothing(0, __VA_ARGS__)
#define udelay(...) nothing(0, __VA_ARGS__)
#define wake_up_interruptible(...) nothing(0, __VA_ARGS__)

#include "cec-pin.c"

static int read_pin(struct cec_adapter *adap)
{
	return board->is_high(board->port);
}

static void pull_pin(struct cec_adapter *adap)
{
	board->pull(board->port, true);
}

static void release_pin(struct cec_adapter *adap)
{
	board->pull(board->port, false);
}

static const struct cec_pin_ops ops = { .read = read_pin, .low = pull_pin, .high = release_pin };

struct cec_adapter *peer_new(const struct board *present, u8 address)
{
	struct cec_adapter *adap;

	board = present;
	adap = cec_pin_allocate_adapter(&ops, NULL, "", 0);
	adap->is_configured = true;
	cec_pin_adap_enable(adap, true);
	cec_pin_adap_log_addr(adap, address);
	return adap;
}

void peer_free(struct cec_adapter *adap)
{
	cec_pin_adap_free(adap);
	free(adap);
}

void peer_transmit(struct cec_adapter *adap, const u8 *bytes, u32 len)
{
	struct cec_msg msg = { .len = len };

	memcpy(msg.msg, bytes, len);
	cec_pin_adap_transmit(adap, 1, CEC_SIGNAL_FREE_TIME_NEW_INITIATOR, &msg);
}

/* Returns when the timer is next due. */
ktime_t peer_timer(const struct board *present, struct cec_adapter *adap)
{
	board = present;
	cec_pin_timer(&adap->pin->timer);
	turns = 0;
	cec_pin_thread_func(adap);
	return adap->pin->timer.expires;
}
