# SPDX-License-Identifier: GPL-2.0

obj-m += cec_straggler.o
cec_straggler-y := tools/testing/straggler/straggler.o
