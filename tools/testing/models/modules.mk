# SPDX-License-Identifier: GPL-2.0

ifeq ($(CONFIG_CEC_NOTIFIER)$(CONFIG_I2C),yy)
obj-m += cec_models.o
cec_models-y := $(addprefix tools/testing/models/,\
	cros_ec.o display.o dw_hdmi.o i2c_bus.o line.o cec_models.o tda9950.o tda19988.o)
$(eval $(call cec-crate,tools/testing/models/cec_models.o,$(cec-api) cec_sim))
CFLAGS_tools/testing/models/dw_hdmi.o := -I$(CEC_KERNEL_SOURCE)/drivers/gpu/drm/bridge/synopsys
endif
