// SPDX-License-Identifier: GPL-2.0
/* An encoder for the kernel's tda998x, which brings its own connector and its own CEC device. */

#include <drm/drm_bridge.h>
#include <drm/drm_encoder.h>
#include <linux/i2c.h>

#include "displays.h"

static int bridge_attach(struct card *card, struct device *unused)
{
	struct device_driver *tda998x = driver_find("tda998x", &i2c_bus_type);
	struct device *client __free(put_device) =
		tda998x ? driver_find_next_device(tda998x, NULL) : NULL;
	/* With no device tree, the bridge is the one that has no node. */
	struct drm_bridge *bridge __free(drm_bridge_put) = of_drm_find_and_get_bridge(NULL);
	struct drm_encoder *encoder;

	/* The link unbinds the card before its bridge. */
	if (!client || !bridge ||
	    !device_link_add(card->drm.dev, client, DL_FLAG_AUTOREMOVE_CONSUMER))
		return -ENODEV;
	encoder = drmm_plain_encoder_alloc(&card->drm, NULL, DRM_MODE_ENCODER_TMDS, NULL);
	return PTR_ERR_OR_ZERO(encoder) ?: drm_bridge_attach(encoder, bridge, NULL, 0);
}

/* Fails if a sink is there and its EDID was not read. */
static int bridge_detect(struct card *card)
{
	struct drm_connector *connector =
		list_first_entry(&card->drm.mode_config.connector_list, struct drm_connector, head);

	connector->funcs->fill_modes(connector, 0, 0);
	if (connector->status == connector_status_connected && !connector->edid_blob_ptr)
		return -EIO;
	return 0;
}

const struct helper bridge_helper = {
	.name = "tda998x",
	.attach = bridge_attach,
	.detect = bridge_detect,
};
