# SPDX-License-Identifier: GPL-2.0

ifdef CONFIG_DRM_DISPLAY_DP_AUX_CEC
obj-m += cec_displays.o
cec_displays-y := $(addprefix tools/testing/modules/displays/,card.o dongle.o cec_displays.o \
	$(if $(CONFIG_DRM_DISPLAY_HDMI_CEC_NOTIFIER_HELPER),bridge.o hdmi.o))
$(eval $(call cec-crate,tools/testing/modules/displays/cec_displays.o,$(cec-api) cec_sim))
endif
