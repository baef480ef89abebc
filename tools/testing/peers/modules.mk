# SPDX-License-Identifier: GPL-2.0
# C drivers that the tests run, compiled unmodified from the kernel's source in CEC_KERNEL_SOURCE. Our own
# kernels leave them out because Kconfig would bring in all of USB and DRM with them. Debian's lacks the last two.

cec-peer-pulse8-cec := drivers/media/cec/usb/pulse8/pulse8-cec.c
cec-peer-dw-hdmi-cec := drivers/gpu/drm/bridge/synopsys/dw-hdmi-cec.c
cec-peer-rainshadow-cec := drivers/media/cec/usb/rainshadow/rainshadow-cec.c
cec-peer-extron-da-hd-4k-plus-cec := \
	$(addprefix drivers/media/cec/usb/extron-da-hd-4k-plus/,extron-da-hd-4k-plus.c cec-splitter.c)
cec-peer-tda9950 := drivers/media/cec/i2c/tda9950.c
cec-peer-drm_hdmi_cec_helper := drivers/gpu/drm/display/drm_hdmi_cec_helper.c
cec-peers := $(if $(CONFIG_CEC_CORE),pulse8-cec dw-hdmi-cec rainshadow-cec extron-da-hd-4k-plus-cec \
	$(if $(CONFIG_CEC_NXP_TDA9950),,tda9950) \
	$(if $(CONFIG_DRM_DISPLAY_DP_AUX_CEC),$(if $(CONFIG_DRM_DISPLAY_HDMI_CEC_HELPER),,drm_hdmi_cec_helper)))

# In the kernel this file is part of a larger module, and so does not say what it is.
cec-peer-info-drm_hdmi_cec_helper := MODULE_LICENSE("GPL");\nMODULE_DESCRIPTION("HDMI CEC helper");\n

quiet_cmd_cec_peer = GEN     $@
      cmd_cec_peer = { printf '$(pound)include "$(CEC_KERNEL_SOURCE)/%s"\n' $(cec-peer-$*); \
	printf '$(cec-peer-info-$*)'; } > $@

obj-m += $(cec-peers:=.o)
targets += $(cec-peers:=.c)
$(addprefix $(obj)/,$(cec-peers:=.c)): $(obj)/%.c: FORCE
	$(call if_changed,cec_peer)
