# SPDX-License-Identifier: GPL-2.0

cec-drm-helpers := DP_AUX_CEC HDMI_CEC_HELPER HDMI_CEC_NOTIFIER_HELPER
ifeq ($(call cec-missing,$(addprefix DRM_DISPLAY_,$(cec-drm-helpers))),)
obj-m += cec_displays.o
cec_displays-y := $(addprefix tools/testing/displays/,bridge.o card.o dongle.o hdmi.o cec_displays.o)
$(eval $(call cec-crate,tools/testing/displays/cec_displays.o,$(cec-api) cec_sim))
endif
