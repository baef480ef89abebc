# SPDX-License-Identifier: GPL-2.0
# C drivers that the tests run, compiled unmodified from the kernel's source in CEC_KERNEL_SOURCE. Our own
# kernels leave them out because Kconfig would bring in all of USB and DRM with them. Debian's lacks the last two.

cec-peer-pulse8-cec := drivers/media/cec/usb/pulse8/pulse8-cec.c
cec-peer-dw-hdmi-cec := drivers/gpu/drm/bridge/synopsys/dw-hdmi-cec.c
cec-peer-rainshadow-cec := drivers/media/cec/usb/rainshadow/rainshadow-cec.c
cec-peer-extron-da-hd-4k-plus-cec := \
	$(addprefix drivers/media/cec/usb/extron-da-hd-4k-plus/,extron-da-hd-4k-plus.c cec-splitter.c)
cec-peer-tda9950 := drivers/$(if $(filter 6.12.%,$(KERNELRELEASE)),gpu/drm,media/cec)/i2c/tda9950.c
cec-peer-drm_hdmi_cec_helper := drivers/gpu/drm/display/drm_hdmi_cec_helper.c
cec-peer-irq_sim := kernel/irq/irq_sim.c
cec-peers := $(if $(CONFIG_CEC_CORE),pulse8-cec dw-hdmi-cec rainshadow-cec extron-da-hd-4k-plus-cec \
	$(if $(CONFIG_CEC_NXP_TDA9950),,tda9950) \
	$(if $(CONFIG_DRM_DISPLAY_HDMI_CEC_NOTIFIER_HELPER),$(if $(CONFIG_DRM_DISPLAY_HDMI_CEC_HELPER),,drm_hdmi_cec_helper)))
# The simulated hardware needs this, and Debian's Linux 6.12 lacks it.
cec-peers += $(if $(CONFIG_IRQ_SIM),,irq_sim)
cec-peer-header-irq_sim := $(src)/tools/testing/modules/peers/irq_sim.h

# In the kernel this file is part of a larger module, and so does not say what it is.
cec-peer-info-drm_hdmi_cec_helper := MODULE_LICENSE("GPL");\nMODULE_DESCRIPTION("HDMI CEC helper");\n

# $(call cec-spied,NAME,HEADER,SOURCES): a driver of drivers/media/cec/platform, after a header of ../probing.
define cec-spied
cec-peers += spied-$(1)
cec-peer-header-spied-$(1) := $(src)/tools/testing/modules/probing/$(2)
cec-peer-spied-$(1) := $(addprefix drivers/media/cec/platform/,$(3))
endef
ifeq ($(call cec-missing,CEC_NOTIFIER COMMON_CLK REGMAP_MMIO),)
$(eval $(call cec-spied,ao-cec,board.h,meson/ao-cec.c))
$(eval $(call cec-spied,ao-cec-g12a,board.h,meson/ao-cec-g12a.c))
$(eval $(call cec-spied,s5p-cec,board.h,s5p/s5p_cec.c s5p/exynos_hdmi_cecctrl.c))
$(eval $(call cec-spied,stih-cec,board.h,sti/stih-cec.c))
$(eval $(call cec-spied,stm32-cec,board.h,stm32/stm32-cec.c))
$(eval $(call cec-spied,tegra-cec,board.h,tegra/tegra_cec.c))
$(if $(CONFIG_X86),$(eval $(call cec-spied,seco-cec,board.h,seco/seco-cec.c)))
$(if $(CONFIG_CEC_PIN),$(eval $(call cec-spied,cec-gpio,spy.h,cec-gpio/cec-gpio.c)))
$(if $(CONFIG_CEC_CROS_EC),$(eval $(call cec-spied,cros-ec-cec,spy.h,cros-ec/cros-ec-cec.c)))
endif

quiet_cmd_cec_peer = GEN     $@
      cmd_cec_peer = { $(if $(cec-peer-header-$*),echo '$(pound)include "$(cec-peer-header-$*)"';) \
	printf '$(pound)include "$(CEC_KERNEL_SOURCE)/%s"\n' $(cec-peer-$*); \
	printf '$(cec-peer-info-$*)'; } > $@

obj-m += $(cec-peers:=.o)
targets += $(cec-peers:=.c)
$(addprefix $(obj)/,$(cec-peers:=.c)): $(obj)/%.c: FORCE
	$(call if_changed,cec_peer)
