# SPDX-License-Identifier: GPL-2.0

ifdef CONFIG_X86
obj-m += cec_alarm.o
cec_alarm-y := tools/testing/modules/alarm/alarm.o
endif
