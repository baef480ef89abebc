// SPDX-License-Identifier: GPL-2.0
/* Exports the C driver API, which the Rust code of this module defines. */

#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_file.h>
#include <linux/export.h>

#include "bindings.h"

struct cec_drm_connector_info
cec_compat_identify(const struct drm_connector *connector)
{
	return (struct cec_drm_connector_info){
		.card_no = connector->dev->primary->index,
		.connector_id = connector->base.id,
	};
}

EXPORT_SYMBOL_GPL(cec_allocate_adapter);
EXPORT_SYMBOL_GPL(cec_delete_adapter);
EXPORT_SYMBOL_GPL(cec_fill_conn_info_from_drm);
EXPORT_SYMBOL_GPL(cec_get_edid_phys_addr);
EXPORT_SYMBOL_GPL(cec_queue_pin_5v_event);
EXPORT_SYMBOL_GPL(cec_queue_pin_cec_event);
EXPORT_SYMBOL_GPL(cec_queue_pin_hpd_event);
EXPORT_SYMBOL_GPL(cec_received_msg_ts);
EXPORT_SYMBOL_GPL(cec_register_adapter);
EXPORT_SYMBOL_GPL(cec_s_conn_info);
EXPORT_SYMBOL_GPL(cec_s_log_addrs);
EXPORT_SYMBOL_GPL(cec_s_phys_addr);
EXPORT_SYMBOL_GPL(cec_s_phys_addr_from_edid);
EXPORT_SYMBOL_GPL(cec_transmit_attempt_done_ts);
EXPORT_SYMBOL_GPL(cec_transmit_done_ts);
EXPORT_SYMBOL_GPL(cec_transmit_msg);
EXPORT_SYMBOL_GPL(cec_unregister_adapter);

#ifdef CONFIG_CEC_PIN
EXPORT_SYMBOL_GPL(cec_pin_allocate_adapter);
EXPORT_SYMBOL_GPL(cec_pin_changed);
#endif

#ifdef CONFIG_CEC_NOTIFIER
EXPORT_SYMBOL_GPL(cec_notifier_cec_adap_register);
EXPORT_SYMBOL_GPL(cec_notifier_cec_adap_unregister);
EXPORT_SYMBOL_GPL(cec_notifier_conn_register);
EXPORT_SYMBOL_GPL(cec_notifier_conn_unregister);
EXPORT_SYMBOL_GPL(cec_notifier_parse_hdmi_phandle);
EXPORT_SYMBOL_GPL(cec_notifier_set_phys_addr);
EXPORT_SYMBOL_GPL(cec_notifier_set_phys_addr_from_edid);
#endif
