# SPDX-License-Identifier: GPL-2.0
# C drivers that the tests run, compiled unmodified from the kernel's source. The test kernels
# leave them out because Kconfig would bring in all of USB and DRM with them.

cec-peer-pulse8-cec := drivers/media/cec/usb/pulse8/pulse8-cec.c
cec-peer-dw-hdmi-cec := drivers/gpu/drm/bridge/synopsys/dw-hdmi-cec.c
cec-peer-rainshadow-cec := drivers/media/cec/usb/rainshadow/rainshadow-cec.c
cec-peer-extron-da-hd-4k-plus-cec := \
	$(addprefix drivers/media/cec/usb/extron-da-hd-4k-plus/,extron-da-hd-4k-plus.c cec-splitter.c)
cec-peers := $(if $(CONFIG_CEC_CORE),pulse8-cec dw-hdmi-cec rainshadow-cec extron-da-hd-4k-plus-cec)

quiet_cmd_cec_peer = GEN     $@
      cmd_cec_peer = printf '$(pound)include "$(abspath $(srctree))/%s"\n' $(cec-peer-$*) > $@

obj-m += $(cec-peers:=.o)
targets += $(cec-peers:=.c)
$(addprefix $(obj)/,$(cec-peers:=.c)): $(obj)/%.c: FORCE
	$(call if_changed,cec_peer)
