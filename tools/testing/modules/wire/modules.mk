# SPDX-License-Identifier: GPL-2.0

obj-m += cec_wire.o
cec_wire-y := $(addprefix tools/testing/modules/wire/,chip.o control.o idle.o latency.o main.o stall.o tape.o)
