/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Graphics cards with one connector, whose CEC goes through one of DRM's helpers or a bridge.
 * modprobe cec_displays cards=dongle,tda998x makes one or two, of which at most one can be of the
 * first three kinds:
 *
 * - dongle: An AUX channel with a dongle's CEC tunnelling registers, for DRM's DisplayPort
 *   helper.
 * - adapter: A chip for DRM's HDMI adapter helper. It warns if it is called in an order that the
 *   C framework does not use.
 * - notifier: DRM's HDMI notifier helper, for the platform device that bridge= names.
 * - tda998x: An encoder for that driver's bridge, on cec_models chip=tda19988. Its only file is
 *   detect.
 *
 * The files in /sys/kernel/debug/cec_displays.N are:
 *
 * - phys_addr: The card detects a sink with this address, or no sink for 0xffff.
 * - detect: The card repeats the detection. The write fails if a bridge has a sink but cannot
 *   read its EDID.
 * - powered: With 0, the chip loses its registers, as it does in a system sleep.
 * - forgets_sink: The card gives up its physical address when it suspends.
 * - unreadable: AUX transfers time out.
 * - irq_delay_ms: Interrupts are served this late, so that one can bring both a result and a
 *   frame.
 * - trace: The card logs how the chip is programmed.
 */
#ifndef CEC_DISPLAYS_H
#define CEC_DISPLAYS_H

#include <drm/display/drm_dp_helper.h>
#include <drm/drm_connector.h>
#include <drm/drm_device.h>

#include "../chips/models.h"

/* Lasts until the last user of the DRM device has gone, which may be after the unbinding. */
struct card {
	struct drm_device drm;
	const struct helper *helper;
	struct drm_connector connector;
	struct drm_dp_aux aux;
	/* Null if the CEC hardware is a bridge's. */
	struct bus_port *port;
	struct dentry *files;
	struct delayed_work interrupt;
	u16 phys_addr;

	/* Guards the chip's registers. Without power, it neither has any nor uses the port. */
	spinlock_t lock;
	bool powered;
	bool asleep;

	/* What a test has asked for. */
	u32 irq_delay_ms;
	bool unreadable;
	bool forgets_sink;
	bool trace;
};

struct helper {
	const char *name;
	int (*attach)(struct card *card, struct device *parent);
	void (*detach)(struct card *card);
	/* Passes on the sink's address: card->phys_addr, or what the bridge reads. */
	int (*detect)(struct card *card);

	/* A bridge has none of the rest. */
	int connector_type;
	struct bus_listener listener;
	/* The driver's interrupt thread. */
	void (*interrupt)(struct card *card);
	/* Clears the chip's registers, under the lock. */
	void (*reset)(void);
};

extern const struct helper dongle_helper, adapter_helper, notifier_helper, bridge_helper;

/* The one card that has a port, for its listener. */
extern struct card *card_on_bus;

void card_access(struct card *card);
void card_raise_interrupt(struct card *card);
void card_trace(struct card *card, const char *what, unsigned int value);

#endif
