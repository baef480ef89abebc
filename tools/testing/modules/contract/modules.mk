# SPDX-License-Identifier: GPL-2.0

ifdef CONFIG_CEC_NOTIFIER
obj-m += cec_contract.o
cec_contract-y := tools/testing/modules/contract/contract.o
endif
