# SPDX-License-Identifier: GPL-2.0

obj-m += cec_misuse.o
cec_misuse-y := tools/testing/modules/misuse/cec_misuse.o
$(eval $(call cec-crate,$(cec_misuse-y),$(cec-api)))

obj-m += cec_fleeting.o
cec_fleeting-y := tools/testing/modules/misuse/fleeting.o

obj-m += cec_lender.o
cec_lender-y := tools/testing/modules/misuse/lender.o
CFLAGS_tools/testing/modules/misuse/lender.o := -I$(CEC_KERNEL_SOURCE)/drivers/gpu/drm/bridge/synopsys

obj-m += cec_reentrant.o
cec_reentrant-y := tools/testing/modules/misuse/cec_reentrant.o
$(eval $(call cec-crate,$(cec_reentrant-y),$(cec-api)))

ifdef CONFIG_COMMON_CLK
obj-m += cec_prober.o
cec_prober-y := tools/testing/modules/misuse/cec_prober.o
$(eval $(call cec-crate,$(cec_prober-y),$(cec-api)))
endif
