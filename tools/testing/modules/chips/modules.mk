# SPDX-License-Identifier: GPL-2.0

ifeq ($(CONFIG_CEC_NOTIFIER)$(CONFIG_I2C),yy)
obj-m += cec_models.o
cec_models-y := $(addprefix tools/testing/modules/chips/,\
	cros_ec.o display.o dw_hdmi.o i2c_bus.o line.o cec_models.o tda9950.o tda19988.o)
$(eval $(call cec-crate,tools/testing/modules/chips/cec_models.o,$(cec-api) cec_sim))
CFLAGS_tools/testing/modules/chips/dw_hdmi.o := -I$(CEC_KERNEL_SOURCE)/drivers/gpu/drm/bridge/synopsys

ifeq ($(CONFIG_OF_OVERLAY)$(CONFIG_COMMON_CLK)$(CONFIG_KPROBES)$(CONFIG_RESET_CONTROLLER),yyyy)
cec_models-y += tools/testing/modules/chips/soc.o tools/testing/modules/chips/soc_nodes.dtbo.o
# Kbuild's own rule finds no source in a subdirectory of an external module.
$(obj)/tools/testing/modules/chips/soc_nodes.dtbo: $(src)/tools/testing/modules/chips/soc_nodes.dtso FORCE
	$(call if_changed_dep,dtc)
# dtc cannot know that the root has two cells for an address and a size.
$(obj)/tools/testing/modules/chips/soc_nodes.dtbo: private DTC_FLAGS += -q
CFLAGS_tools/testing/modules/chips/display.o := -DWITH_SOC_MODEL
obj-m += cec_platform_sample.o
cec_platform_sample-y := samples/cec_platform_sample/cec_platform_sample.o
$(eval $(call cec-crate,$(cec_platform_sample-y),$(cec-api)))
endif
endif
