# SPDX-License-Identifier: GPL-2.0

obj-m += cec_late_caller.o
cec_late_caller-y := tools/testing/modules/late_caller/late_caller.o
