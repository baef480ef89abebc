// SPDX-License-Identifier: GPL-2.0
/* The CEC block of a DesignWare HDMI transmitter, and the device that its bridge makes for it. */

#include <linux/platform_device.h>

#include "dw-hdmi-cec.h"
#include "models.h"

#define EVENTS 0x0106
#define MUTE 0x0186
#define BLOCK 0x7d00

/* Offsets in the block */
#define CONTROL 0x00
#define MASK 0x02
#define POLARITY 0x03
#define ADDRESSES 0x05
#define TX_LEN 0x07
#define RX_LEN 0x08
#define TX_DATA 0x10
#define RX_DATA 0x20
#define RX_LOCK 0x30

#define SEND BIT(0)

#define DONE BIT(0)
#define RECEIVED BIT(1)
#define NACK BIT(2)
#define ARBITRATION_LOST BIT(3)
#define INITIATOR_ERROR BIT(4)

static DEFINE_SPINLOCK(lock);
static u8 block[RX_LOCK + 2], events, mute;
static bool clock_runs;

static u16 addresses(void)
{
	return block[ADDRESSES] | block[ADDRESSES + 1] << 8;
}

/* A locked buffer refuses frames, so that their senders try again. */
static void update_outputs(void)
{
	bus_listen(model_port, clock_runs, block[RX_LOCK] ? 0 : addresses());
	line_set(LINE_CEC, events & ~mute);
}

static void raise(u8 raised)
{
	events |= raised & ~block[MASK] & block[POLARITY];
	update_outputs();
}

static void received(const u8 *frame, u8 len)
{
	guard(spinlock_irqsave)(&lock);
	if (!clock_runs || block[RX_LOCK] || !(addresses() & BIT(frame[0] & 0xf)))
		return;
	memcpy(block + RX_DATA, frame, len);
	block[RX_LEN] = model_reported_length(len);
	block[RX_LOCK] = 1;
	raise(RECEIVED);
}

static void sent(u8 outcome)
{
	static const u8 results[] = { DONE, ARBITRATION_LOST, NACK, INITIATOR_ERROR };

	guard(spinlock_irqsave)(&lock);
	if (!(block[CONTROL] & SEND))
		return;
	block[CONTROL] &= ~SEND;
	raise(results[outcome] | model_faults.events_with_result |
	      (model_faults.error_with_result ? INITIATOR_ERROR : 0));
	model_faults.events_with_result = 0;
	model_faults.error_with_result = false;
}

static u8 *register_at(int offset)
{
	static u8 nowhere;

	model_access();
	if (offset == EVENTS)
		return &events;
	if (offset == MUTE)
		return &mute;
	if (WARN_ON(offset < BLOCK || offset >= BLOCK + sizeof(block)))
		return &nowhere;
	return &block[offset - BLOCK];
}

static u8 read_register(struct dw_hdmi *hdmi, int offset)
{
	guard(spinlock_irqsave)(&lock);
	return *register_at(offset);
}

static void write_register(struct dw_hdmi *hdmi, u8 value, int offset)
{
	guard(spinlock_irqsave)(&lock);
	*register_at(offset) = offset == EVENTS ? events & ~value : value;
	if (offset == BLOCK + CONTROL) {
		bus_cancel(model_port);
		if (value & SEND && clock_runs &&
		    !bus_send(model_port, block + TX_DATA, block[TX_LEN], value >> 1, 1))
			raise(INITIATOR_ERROR);
	}
	update_outputs();
}

static void set_clock(bool runs)
{
	guard(spinlock_irqsave)(&lock);
	clock_runs = runs;
	if (!runs)
		bus_cancel(model_port);
	update_outputs();
}

static void start_clock(struct dw_hdmi *hdmi)
{
	might_sleep();
	model_access();
	model_starts++;
	set_clock(true);
}

static void stop_clock(struct dw_hdmi *hdmi)
{
	might_sleep();
	model_access();
	model_stops++;
	set_clock(false);
}

static void lose_power(void)
{
	guard(spinlock_irqsave)(&lock);
	memset(block, 0, sizeof(block));
	block[MASK] = mute = U8_MAX;
	events = 0;
	bus_cancel(model_port);
	update_outputs();
}

static void detach(void *device)
{
	platform_device_unregister(device);
}

static int attach(struct device *display, int irq)
{
	static const struct dw_hdmi_cec_ops ops = {
		.write = write_register,
		.read = read_register,
		.enable = start_clock,
		.disable = stop_clock,
	};
	struct dw_hdmi_cec_data data = { .ops = &ops, .irq = irq };
	struct platform_device *device;

	lose_power();
	device = platform_device_register_data(display, "dw-hdmi-cec", PLATFORM_DEVID_NONE, &data,
					       sizeof(data));
	return PTR_ERR_OR_ZERO(device) ?: devm_add_action_or_reset(display, detach, device);
}

const struct model dw_hdmi_model = { "dw-hdmi", { received, sent }, attach, lose_power };
