# SPDX-License-Identifier: GPL-2.0
# peers/modules.mk builds the drivers that cec_spy watches.

ifeq ($(call cec-missing,CEC_NOTIFIER COMMON_CLK REGMAP_MMIO),)
obj-m += cec_spy.o
cec_spy-y := tools/testing/modules/probing/spy.o
endif

ifneq ($(CONFIG_DRM_DISPLAY_HDMI_CEC_HELPER)$(filter drm_hdmi_cec_helper,$(cec-peers)),)
obj-m += cec_components.o
cec_components-y := tools/testing/modules/probing/components.o
endif
