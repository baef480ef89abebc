# SPDX-License-Identifier: GPL-2.0

ifeq ($(call cec-missing,DRM_DISPLAY_DP_AUX_CEC DRM_DISPLAY_HDMI_CEC_NOTIFIER_HELPER),)
obj-m += cec_displays.o
cec_displays-y := $(addprefix tools/testing/displays/,bridge.o card.o dongle.o hdmi.o cec_displays.o)
$(eval $(call cec-crate,tools/testing/displays/cec_displays.o,$(cec-api) cec_sim))
endif
