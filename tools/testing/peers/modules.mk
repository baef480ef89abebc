# SPDX-License-Identifier: GPL-2.0
# C drivers that the tests run, compiled unmodified from the kernel's source. The test kernels
# leave them out because Kconfig would bring in all of USB and DRM with them.

cec-peer-pulse8-cec := drivers/media/cec/usb/pulse8/pulse8-cec.c
cec-peer-dw-hdmi-cec := drivers/gpu/drm/bridge/synopsys/dw-hdmi-cec.c
cec-peers := $(if $(CONFIG_CEC_CORE),pulse8-cec dw-hdmi-cec)

quiet_cmd_cec_peer = GEN     $@
      cmd_cec_peer = echo '$(pound)include "$(abspath $(srctree))/$(cec-peer-$*)"' > $@

obj-m += $(cec-peers:=.o)
targets += $(cec-peers:=.c)
$(addprefix $(obj)/,$(cec-peers:=.c)): $(obj)/%.c: FORCE
	$(call if_changed,cec_peer)
