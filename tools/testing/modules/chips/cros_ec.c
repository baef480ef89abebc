// SPDX-License-Identifier: GPL-2.0
/*
 * The embedded controller of a Chromebox, below the kernel's host command code. Old firmware puts
 * a received frame into its event, and new firmware has the host fetch it.
 */

#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/kfifo.h>
#include <linux/platform_data/cros_ec_proto.h>
#include <linux/platform_device.h>

#include "models.h"

#define COMMAND_US 300
/* The host has no say in this. */
#define ATTEMPTS 6

static DEFINE_SPINLOCK(lock);
static DEFINE_KFIFO(inbox, struct ec_response_cec_read, 8);
static struct cros_ec_device ec;
static bool old_firmware, enabled, sending, sent_last;
static u16 addresses;
static u32 results;

static void update_outputs(void)
{
	bus_listen(model_port, enabled, addresses);
	line_set(LINE_CEC, results || !kfifo_is_empty(&inbox));
}

static void received(const u8 *frame, u8 len)
{
	struct ec_response_cec_read message = { .msg_len = len };

	memcpy(message.msg, frame, len);
	guard(spinlock_irqsave)(&lock);
	sent_last = false;
	if (enabled)
		kfifo_put(&inbox, message);
	update_outputs();
}

static void sent(u8 outcome)
{
	guard(spinlock_irqsave)(&lock);
	if (sending)
		results |= outcome == BUS_SENT ? EC_MKBP_CEC_SEND_OK : EC_MKBP_CEC_SEND_FAILED;
	sending = false;
	update_outputs();
}

static int send(const u8 *bytes, u32 len)
{
	u8 frame[MAX_CEC_MSG_LEN] = {};

	if (!len || len > sizeof(frame))
		return EC_RES_INVALID_PARAM;
	if (!enabled || sending)
		return EC_RES_BUSY;
	memcpy(frame, bytes, len);
	sending = bus_send(model_port, frame, len, sent_last ? BUS_WAIT_7_BITS : BUS_WAIT_5_BITS,
			   ATTEMPTS);
	sent_last = true;
	return sending ? EC_RES_SUCCESS : EC_RES_BUSY;
}

static int set(const struct ec_params_cec_set *setting)
{
	if (setting->port)
		return EC_RES_INVALID_PARAM;
	if (setting->cmd == CEC_CMD_LOGICAL_ADDRESS) {
		addresses = setting->val < 15 ? BIT(setting->val) : 0;
		return EC_RES_SUCCESS;
	}
	enabled = setting->val;
	model_starts += enabled;
	model_stops += !enabled;
	if (!enabled) {
		bus_cancel(model_port);
		kfifo_reset(&inbox);
		addresses = results = sending = 0;
	}
	return EC_RES_SUCCESS;
}

static int carry_out(struct cros_ec_command *command)
{
	struct ec_response_get_cmd_versions *versions = (void *)command->data;
	struct ec_params_cec_write_v1 *write = (void *)command->data;
	struct ec_response_cec_read *message = (void *)command->data;

	switch (command->command) {
	case EC_CMD_GET_CMD_VERSIONS:
		versions->version_mask = EC_VER_MASK(0) | (old_firmware ? 0 : EC_VER_MASK(1));
		return EC_RES_SUCCESS;
	case EC_CMD_CEC_SET:
		return set((void *)command->data);
	case EC_CMD_CEC_WRITE_MSG:
		if (command->version == 0)
			return send(command->data, command->outsize);
		return old_firmware ? EC_RES_INVALID_VERSION : send(write->msg, write->msg_len);
	case EC_CMD_CEC_PORT_COUNT:
		command->data[0] = 1;
		return old_firmware ? EC_RES_INVALID_COMMAND : EC_RES_SUCCESS;
	case EC_CMD_CEC_READ_MSG:
		if (old_firmware)
			break;
		return kfifo_get(&inbox, message) ? EC_RES_SUCCESS : EC_RES_UNAVAILABLE;
	}
	return EC_RES_INVALID_COMMAND;
}

static int transfer(struct cros_ec_device *unused, struct cros_ec_command *command)
{
	fsleep(COMMAND_US + model_faults.command_delay_us);

	guard(spinlock_irqsave)(&lock);
	model_access();
	if (model_transfer_fails())
		return -EIO;
	command->result = carry_out(command);
	update_outputs();
	return command->result == EC_RES_SUCCESS ? command->insize : 0;
}

/* Returns whether there was an event. */
static bool fetch_event(void)
{
	struct ec_response_cec_read message;
	bool has_frame;

	guard(spinlock_irqsave)(&lock);
	has_frame = !kfifo_is_empty(&inbox);
	if (!results && !has_frame)
		return false;
	if (old_firmware && !results && kfifo_get(&inbox, &message)) {
		ec.event_data.event_type = EC_MKBP_EVENT_CEC_MESSAGE;
		memcpy(ec.event_data.data.cec_message, message.msg, message.msg_len);
		ec.event_size = message.msg_len;
	} else {
		ec.event_data.event_type = EC_MKBP_EVENT_CEC_EVENT;
		ec.event_data.data.cec_events =
			results | (has_frame && !old_firmware ? EC_MKBP_CEC_HAVE_DATA : 0);
		ec.event_size = sizeof(results);
		results = 0;
	}
	update_outputs();
	return true;
}

static irqreturn_t pass_event_on(int irq, void *unused)
{
	fsleep(COMMAND_US);
	if (fetch_event() && blocking_notifier_call_chain(&ec.event_notifier, 0, &ec) == NOTIFY_DONE) {
		/* With no driver, nobody will fetch the frames. */
		guard(spinlock_irqsave)(&lock);
		kfifo_reset(&inbox);
		update_outputs();
	}
	return IRQ_HANDLED;
}

static void detach(void *device)
{
	platform_device_unregister(device);
}

static int attach(struct device *display, int irq)
{
	static struct cros_ec_dev parent_data = { .ec_dev = &ec };
	struct platform_device *device;
	int error;

	ec.dev = display;
	ec.irq = irq;
	ec.proto_version = 3;
	ec.max_request = ec.max_response = EC_PROTO2_MAX_PARAM_SIZE;
	ec.pkt_xfer = transfer;
	mutex_init(&ec.lock);
	BLOCKING_INIT_NOTIFIER_HEAD(&ec.event_notifier);
	dev_set_drvdata(display, &parent_data);
	error = devm_request_threaded_irq(display, irq, NULL, pass_event_on, IRQF_ONESHOT,
					  KBUILD_MODNAME, &ec);
	if (error)
		return error;
	device = platform_device_register_data(display, "cros-ec-cec", PLATFORM_DEVID_NONE, NULL, 0);
	return PTR_ERR_OR_ZERO(device) ?: devm_add_action_or_reset(display, detach, device);
}

static int attach_old(struct device *display, int irq)
{
	old_firmware = true;
	return attach(display, irq);
}

const struct model cros_ec_model = { "cros-ec", { received, sent }, attach };
const struct model cros_ec_v0_model = { "cros-ec-v0", { received, sent }, attach_old };
