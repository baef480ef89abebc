# SPDX-License-Identifier: GPL-2.0

obj-m += cec_misuse.o
cec_misuse-y := tools/testing/misuse/cec_misuse.o
$(eval $(call cec-crate,$(cec_misuse-y),$(cec-api)))

obj-m += cec_fleeting.o
cec_fleeting-y := tools/testing/misuse/fleeting.o
