# SPDX-License-Identifier: GPL-2.0

ifneq ($(filter 6.12.%,$(KERNELRELEASE)),)
$(obj)/tools/testing/%.o: private KBUILD_CFLAGS += -include $(src)/tools/testing/modules/older/older.h
endif
