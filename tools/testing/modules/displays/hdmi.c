// SPDX-License-Identifier: GPL-2.0
/*
 * An HDMI connector. For the adapter helper it has a chip that makes one attempt at a frame, and
 * warns of a call that the C framework would not make. For the notifier helper the chip is another
 * driver's.
 */

#include <drm/display/drm_hdmi_cec_helper.h>
#include <media/cec.h>

#include "displays.h"

#define card_of(pointer) container_of(pointer, struct card, connector)

static struct chip {
	bool on;
	u16 addresses;
	u8 result;
	struct cec_msg received;
} chip;

/* What the driver was told last, which no loss of power changes. */
static bool enabled;
static u16 added;

static void hdmi_reset(void)
{
	chip = (struct chip){};
}

static void hdmi_received(const u8 *frame, u8 len)
{
	guard(spinlock_irqsave)(&card_on_bus->lock);
	if (!chip.on)
		return;
	chip.received.len = len;
	memcpy(chip.received.msg, frame, len);
	card_raise_interrupt(card_on_bus);
}

static void hdmi_sent(u8 outcome)
{
	static const u8 results[] = {
		[BUS_SENT] = CEC_TX_STATUS_OK,
		[BUS_ARBITRATION_LOST] = CEC_TX_STATUS_ARB_LOST,
		[BUS_NACK] = CEC_TX_STATUS_NACK,
		[BUS_ERROR] = CEC_TX_STATUS_ERROR,
	};

	guard(spinlock_irqsave)(&card_on_bus->lock);
	if (!chip.on)
		return;
	chip.result = results[outcome];
	card_raise_interrupt(card_on_bus);
}

static void hdmi_interrupt(struct card *card)
{
	struct chip seen;

	scoped_guard(spinlock_irqsave, &card->lock) {
		seen = chip;
		chip.result = 0;
		chip.received.len = 0;
	}
	if (seen.result)
		drm_connector_hdmi_cec_transmit_attempt_done(&card->connector, seen.result);
	if (seen.received.len)
		drm_connector_hdmi_cec_received_msg(&card->connector, &seen.received);
}

static int hdmi_init(struct drm_connector *connector)
{
	enabled = false;
	added = 0;
	return 0;
}

static int hdmi_enable(struct drm_connector *connector, bool on)
{
	struct card *card = card_of(connector);

	/* The C framework takes the addresses away first, unless it is unregistering. */
	WARN_ON(on == enabled || (on && added));
	enabled = on;
	card_trace(card, "enable", on);
	card_access(card);

	guard(spinlock_irqsave)(&card->lock);
	if (card->powered) {
		chip.on = on;
		bus_cancel(card->port);
		bus_listen(card->port, on, chip.addresses);
	}
	return 0;
}

static int hdmi_log_addr(struct drm_connector *connector, u8 address)
{
	struct card *card = card_of(connector);
	bool clear = address == CEC_LOG_ADDR_INVALID;

	WARN_ON(!clear && (!enabled || (added & BIT(address))));
	added = clear ? 0 : added | BIT(address);
	card_trace(card, "address", address);
	card_access(card);

	guard(spinlock_irqsave)(&card->lock);
	if (card->powered) {
		chip.addresses = clear ? 0 : chip.addresses | BIT(address);
		bus_listen(card->port, chip.on, chip.addresses);
	}
	return 0;
}

static int hdmi_transmit(struct drm_connector *connector, u8 attempts, u32 free_bits,
			 struct cec_msg *msg)
{
	struct card *card = card_of(connector);
	u8 wait = BUS_WAIT_5_BITS;

	WARN_ON(!enabled);
	card_access(card);
	if (free_bits == CEC_SIGNAL_FREE_TIME_RETRY)
		wait = BUS_WAIT_3_BITS;
	else if (free_bits == CEC_SIGNAL_FREE_TIME_NEXT_XFER)
		wait = BUS_WAIT_7_BITS;

	guard(spinlock_irqsave)(&card->lock);
	if (card->powered && chip.on) {
		bus_cancel(card->port);
		bus_send(card->port, msg->msg, msg->len, wait, 1);
	}
	return 0;
}

static const struct drm_connector_hdmi_cec_funcs hdmi_funcs = {
	.init = hdmi_init,
	.enable = hdmi_enable,
	.log_addr = hdmi_log_addr,
	.transmit = hdmi_transmit,
};

static int attach_adapter(struct card *card, struct device *parent)
{
	return drmm_connector_hdmi_cec_register(&card->connector, &hdmi_funcs, "hdmi",
						CEC_MAX_LOG_ADDRS, parent);
}

static int attach_notifier(struct card *card, struct device *parent)
{
	return drmm_connector_hdmi_cec_notifier_register(&card->connector, NULL, parent);
}

static int hdmi_detect(struct card *card)
{
	card->connector.display_info.source_physical_address = card->phys_addr;
	if (card->phys_addr == CEC_PHYS_ADDR_INVALID)
		drm_connector_cec_phys_addr_invalidate(&card->connector);
	else
		drm_connector_cec_phys_addr_set(&card->connector);
	return 0;
}

#define HDMI_HELPER(kind) { \
	.name = #kind, \
	.connector_type = DRM_MODE_CONNECTOR_HDMIA, \
	.listener = { .received = hdmi_received, .sent = hdmi_sent }, \
	.attach = attach_##kind, \
	.detect = hdmi_detect, \
	.interrupt = hdmi_interrupt, \
	.reset = hdmi_reset, \
}

const struct helper adapter_helper = HDMI_HELPER(adapter);
const struct helper notifier_helper = HDMI_HELPER(notifier);
