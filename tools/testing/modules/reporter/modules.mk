# SPDX-License-Identifier: GPL-2.0

obj-m += cec_reporter.o
cec_reporter-y := tools/testing/modules/reporter/cec_reporter.o
$(eval $(call cec-crate,$(cec_reporter-y),$(cec-api)))
