// SPDX-License-Identifier: GPL-2.0
/* A DisplayPort-to-HDMI dongle that tunnels CEC, at the far end of an AUX channel. */

#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/unaligned.h>
#include <media/cec.h>

#include "displays.h"

#define FIRST_REGISTER DP_CEC_TUNNELING_CAPABILITY
#define END_OF_REGISTERS (DP_CEC_TX_MESSAGE_BUFFER + DP_CEC_MESSAGE_BUFFER_LENGTH)
#define REG(address) (chip.registers[(address) - FIRST_REGISTER])

/* A transaction at 1 Mbit/s, and how long a source waits for one that gets no reply. */
#define TRANSACTION_US 100
#define NO_REPLY_US 400

static struct {
	u8 registers[END_OF_REGISTERS - FIRST_REGISTER];
	bool sending;
	bool sent_last;
} chip;

static void dongle_reset(void)
{
	memset(&chip, 0, sizeof(chip));
}

static bool is_on(void)
{
	return REG(DP_CEC_TUNNELING_CONTROL) & DP_CEC_TUNNELING_ENABLE;
}

static void flag(struct card *card, u8 flags)
{
	REG(DP_CEC_TUNNELING_IRQ_FLAGS) |= flags;
	card_raise_interrupt(card);
}

/* There is room for one frame, until its flag has been cleared. */
static void dongle_received(const u8 *frame, u8 len)
{
	struct card *card = card_on_bus;

	guard(spinlock_irqsave)(&card->lock);
	if (!is_on())
		return;
	chip.sent_last = false;
	if (REG(DP_CEC_TUNNELING_IRQ_FLAGS) & DP_CEC_RX_MESSAGE_INFO_VALID) {
		flag(card, DP_CEC_RX_MESSAGE_OVERFLOW);
		return;
	}
	memcpy(&REG(DP_CEC_RX_MESSAGE_BUFFER), frame, len);
	REG(DP_CEC_RX_MESSAGE_INFO) = DP_CEC_RX_MESSAGE_ENDED | DP_CEC_RX_MESSAGE_HPD_STATE |
				      (len - 1);
	flag(card, DP_CEC_RX_MESSAGE_INFO_VALID);
}

static void dongle_sent(u8 outcome)
{
	struct card *card = card_on_bus;

	guard(spinlock_irqsave)(&card->lock);
	if (!chip.sending)
		return;
	chip.sending = false;
	chip.sent_last = true;
	if (outcome == BUS_SENT)
		flag(card, DP_CEC_TX_MESSAGE_SENT);
	else
		flag(card, outcome == BUS_NACK ? DP_CEC_TX_ADDRESS_NACK_ERROR : DP_CEC_TX_LINE_ERROR);
}

static void send(struct card *card, u8 info)
{
	bus_cancel(card->port);
	chip.sending = bus_send(card->port, &REG(DP_CEC_TX_MESSAGE_BUFFER),
				FIELD_GET(DP_CEC_TX_MESSAGE_LEN_MASK, info) + 1,
				chip.sent_last ? BUS_WAIT_7_BITS : BUS_WAIT_5_BITS,
				FIELD_GET(DP_CEC_TX_RETRY_COUNT_MASK, info) + 1);
}

/* The rest of the DPCD reads as zeros. */
static u8 read_register(unsigned int address)
{
	switch (address) {
	case DP_DEVICE_SERVICE_IRQ_VECTOR_ESI1:
		return REG(DP_CEC_TUNNELING_IRQ_FLAGS) ? DP_CEC_IRQ : 0;
	case DP_CEC_TUNNELING_CAPABILITY:
		return DP_CEC_TUNNELING_CAPABLE | DP_CEC_SNOOPING_CAPABLE |
		       DP_CEC_MULTIPLE_LA_CAPABLE;
	case DP_CEC_TUNNELING_CONTROL ... END_OF_REGISTERS - 1:
		return REG(address);
	default:
		return 0;
	}
}

static void write_register(struct card *card, unsigned int address, u8 value)
{
	switch (address) {
	case DP_DEVICE_SERVICE_IRQ_VECTOR_ESI1:
		if (REG(DP_CEC_TUNNELING_IRQ_FLAGS))
			card_raise_interrupt(card);
		return;
	case DP_CEC_TUNNELING_IRQ_FLAGS:
		REG(address) &= ~value;
		return;
	case DP_CEC_TX_MESSAGE_INFO:
		if (is_on() && (value & DP_CEC_TX_MESSAGE_SEND))
			send(card, value);
		return;
	case DP_CEC_LOGICAL_ADDRESS_MASK:
	case DP_CEC_TX_MESSAGE_BUFFER ... END_OF_REGISTERS - 1:
		REG(address) = value;
		return;
	case DP_CEC_LOGICAL_ADDRESS_MASK_2:
		REG(address) = value;
		card_trace(card, "addresses", get_unaligned_le16(&REG(DP_CEC_LOGICAL_ADDRESS_MASK)));
		break;
	case DP_CEC_TUNNELING_CONTROL:
		REG(address) = value;
		card_trace(card, "control", value);
		break;
	default:
		return;
	}
	bus_listen(card->port, is_on(), get_unaligned_le16(&REG(DP_CEC_LOGICAL_ADDRESS_MASK)));
	bus_monitor(card->port, REG(DP_CEC_TUNNELING_CONTROL) & DP_CEC_SNOOPING_ENABLE);
	if (!is_on()) {
		chip.sending = false;
		bus_cancel(card->port);
	}
}

static bool transact(struct card *card, struct drm_dp_aux_msg *msg)
{
	u8 *bytes = msg->buffer;

	card_access(card);
	guard(spinlock_irqsave)(&card->lock);
	if (!card->powered || card->unreadable)
		return false;
	for (size_t i = 0; i < msg->size; i++) {
		if (msg->request == DP_AUX_NATIVE_READ)
			bytes[i] = read_register(msg->address + i);
		else
			write_register(card, msg->address + i, bytes[i]);
	}
	msg->reply = DP_AUX_NATIVE_REPLY_ACK;
	return true;
}

static ssize_t aux_transfer(struct drm_dp_aux *aux, struct drm_dp_aux_msg *msg)
{
	bool replied = transact(container_of(aux, struct card, aux), msg);

	fsleep(replied ? TRANSACTION_US : NO_REPLY_US);
	return replied ? msg->size : -ETIMEDOUT;
}

static int dongle_attach(struct card *card, struct device *unused)
{
	card->aux.name = KBUILD_MODNAME;
	card->aux.drm_dev = &card->drm;
	card->aux.transfer = aux_transfer;
	drm_dp_aux_init(&card->aux);
	drm_dp_cec_register_connector(&card->aux, &card->connector);
	return 0;
}

static void dongle_detach(struct card *card)
{
	drm_dp_cec_unregister_connector(&card->aux);
	/* The helper does not wait for work that has just removed the adapter. */
	cancel_delayed_work_sync(&card->aux.cec.unregister_work);
}

static int dongle_detect(struct card *card)
{
	if (card->phys_addr == CEC_PHYS_ADDR_INVALID)
		drm_dp_cec_unset_edid(&card->aux);
	else
		drm_dp_cec_attach(&card->aux, card->phys_addr);
	return 0;
}

static void dongle_interrupt(struct card *card)
{
	drm_dp_cec_irq(&card->aux);
}

const struct helper dongle_helper = {
	.name = "dongle",
	.connector_type = DRM_MODE_CONNECTOR_DisplayPort,
	.listener = { .received = dongle_received, .sent = dongle_sent },
	.attach = dongle_attach,
	.detach = dongle_detach,
	.detect = dongle_detect,
	.interrupt = dongle_interrupt,
	.reset = dongle_reset,
};
