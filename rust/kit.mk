# SPDX-License-Identifier: GPL-2.0
# Lets a driver outside this project use cec_core. Its Kbuild file says:
#
#   include $(CEC_KIT)/kit.mk
#
# CEC_KIT is the project's build directory, or /lib/modules/RELEASE/cec-kit once it is installed.
# There this file lies beside the crates' metadata and Module.symvers. For a kernel that was built
# with the framework in its tree, it is that build's drivers/media/cec-rust.

cec-kit := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))
cec-kit-crates := $(patsubst $(cec-kit)/lib%.rmeta,%, \
	$(wildcard $(patsubst %,$(cec-kit)/lib%.rmeta,cec_core cec_kernel cec_protocol cec_sim)))
cec-kit-symbols := $(wildcard $(cec-kit)/Module.symvers)

ifeq ($(and $(filter cec_core,$(cec-kit-crates)),$(cec-kit-symbols)$(CONFIG_CEC_RUST)),)
$(error $(cec-kit) holds no built cec_core; set CEC_KIT to its build directory or its installed kit)
endif

ifdef CEC_RUNTIME
# The kit's build directory sets this if it brings the kernel's crates itself.
include $(CEC_RUNTIME)/use.mk
endif # out of tree

rustflags-y += -L $(cec-kit) $(addprefix --extern ,$(cec-kit-crates))
KBUILD_EXTRA_SYMBOLS += $(cec-kit-symbols)
