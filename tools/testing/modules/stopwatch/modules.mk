# SPDX-License-Identifier: GPL-2.0

ifdef CONFIG_CEC_CORE
obj-m += cec_stopwatch.o
cec_stopwatch-y := tools/testing/modules/stopwatch/stopwatch.o
endif
