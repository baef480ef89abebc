# SPDX-License-Identifier: GPL-2.0

include $(src)/rust/kernel/series/series.mk

ifdef KBUILD_EXTMOD
ifeq ($(and $(CONFIG_CEC_RUST),$(CONFIG_CEC_CORE)),y)
$(error This kernel has the Rust CEC framework built in, so there are no modules to build for it)
endif
# Out of tree, Kconfig is not read: build each module whose kernel dependencies are on.
# $(call cec-module,SYMBOL,MODULE,DEPENDENCIES)
cec-missing = $(strip $(foreach option,$(1),$(if $(CONFIG_$(option)),,CONFIG_$(option))))
cec-module = $(if $(call cec-missing,$(3)), \
	$(info Skipping $(2): the kernel lacks $(call cec-missing,$(3))), \
	$(eval CONFIG_$(1) ?= m))

$(call cec-module,CEC_RUST,cec_core,RUST)
CONFIG_CEC_RUST_TV ?= y
$(call cec-module,CEC_RUST_DW_HDMI,cec_dw_hdmi_rust,RUST)
ifdef cec-lacks-i2c
$(info Skipping cec_tda9950_rust: the Rust crates of Linux 6.18 have no I2C)
else ifeq ($(CONFIG_I2C),m)
$(info Skipping cec_tda9950_rust: the kernel's I2C is a module, and Rust needs it built in)
else
$(call cec-module,CEC_RUST_TDA9950,cec_tda9950_rust,RUST I2C)
endif
$(call cec-module,CEC_RUST_SIM,cec_sim,RUST)
$(call cec-module,CEC_RUST_GPIO,cec_gpio_rust,RUST GPIOLIB)
ifeq ($(CONFIG_CEC_CORE),y)
$(info Skipping cec: the C framework is built into the kernel, and cannot be replaced)
else
$(call cec-module,CEC_RUST_COMPAT,cec,CEC_CORE)
endif
endif # out of tree

# Built in if a C driver that calls it is, which Kconfig cannot ask of a symbol with a prompt.
ifeq ($(KBUILD_EXTMOD)$(and $(CONFIG_CEC_RUST_COMPAT),$(CONFIG_CEC_CORE)),y)
CONFIG_CEC_RUST := y
endif

include $(src)/rust/rules.mk

obj-$(CONFIG_CEC_RUST) += cec_core.o
cec-core-crates := rust/protocol/cec_protocol.o rust/kernel/cec_kernel.o drivers/cec/core/cec_core.o
cec_core-y := $(cec-core-crates) drivers/cec/core/exports.o rust/kernel/tracepoints.o \
	rust/kernel/series/helpers.o
CFLAGS_rust/kernel/tracepoints.o := -I$(src)/rust/kernel
$(eval $(call cec-crate,rust/protocol/cec_protocol.o))
$(eval $(call cec-crate,rust/kernel/cec_kernel.o))
$(eval $(call cec-crate,drivers/cec/core/cec_core.o,cec_protocol cec_kernel))
ifdef CEC_RUNTIME
cec-helpers := rust/runtime/helpers.o
cec_core-y += $(cec-helpers)
CFLAGS_$(cec-helpers) := -iquote $(CEC_RUNTIME) -Wno-missing-prototypes -Wno-missing-declarations
endif # out of tree
$(eval $(call cec-exports,drivers/cec/core/exports.o,$(cec-core-crates) $(cec-helpers)))
$(eval $(call cec-features,rust/kernel/cec_kernel.o))
$(eval $(call cec-bindings,rust/kernel/cec_kernel.o))
$(eval $(call cec-bindgen,rust/kernel/cec_kernel.o,rust/kernel/uapi_generated.rs,include/uapi/cec_core.h, \
	--explicit-padding --with-derive-default --allowlist-type 'cec_.*' --allowlist-var 'CEC_.*'))
RUSTFLAGS_rust/protocol/cec_protocol.o += --cfg kbuild
# Without MEDIA_CEC_RC the kernel has no keymap for CEC. Built-in code cannot call a module.
ifneq ($(and $(CONFIG_MEDIA_CEC_RC),$(filter y $(CONFIG_CEC_RUST),$(CONFIG_RC_CORE))),)
RUSTFLAGS_rust/kernel/cec_kernel.o += --cfg has_rc_core
RUSTFLAGS_drivers/cec/core/cec_core.o += --cfg has_rc_core
endif
ifneq ($(CONFIG_CEC_RUST_TV),y)
RUSTFLAGS_rust/protocol/cec_protocol.o += --cfg without_tv
RUSTFLAGS_drivers/cec/core/cec_core.o += --cfg without_tv
endif
# A bus carries 14 frames a second, so size is worth more than speed. The other two flags keep what
# -Copt-level=2 has: without them, generic code is exported under names too long for modpost, and
# the smallest functions are not inlined across crates.
cec-size-flags := -Copt-level=s -Zshare-generics=n -Zinline-mir=y
$(foreach crate,$(cec-core-crates),$(eval RUSTFLAGS_$(crate) += $(cec-size-flags)))

# What every driver can use.
cec-api := cec_core cec_kernel cec_protocol

# With this, the build directory is a kit for drivers outside the project.
always-$(CONFIG_CEC_RUST) += kit.mk
$(obj)/kit.mk: $(src)/rust/kit.mk FORCE
	$(call if_changed,copy)

# Each directory in vendor/ is such a driver.
export CEC_KIT := $(cec-out)
cec-vendors := $(patsubst $(src)/%/Kbuild,%,$(wildcard $(src)/vendor/*/Kbuild))
obj-y += $(addsuffix /,$(cec-vendors))
$(addprefix $(obj)/,$(cec-vendors)): $(obj)/kit.mk $(obj)/drivers/cec/core/cec_core.o

obj-$(CONFIG_CEC_RUST_DW_HDMI) += cec_dw_hdmi_rust.o
cec_dw_hdmi_rust-y := drivers/cec/dw_hdmi/cec_dw_hdmi_rust.o
$(eval $(call cec-crate,$(cec_dw_hdmi_rust-y),$(cec-api)))

obj-$(CONFIG_CEC_RUST_TDA9950) += cec_tda9950_rust.o
cec_tda9950_rust-y := drivers/cec/tda9950/cec_tda9950_rust.o
$(eval $(call cec-crate,$(cec_tda9950_rust-y),$(cec-api)))

obj-$(CONFIG_CEC_RUST_SIM) += cec_sim.o
cec_sim-y := drivers/cec/sim/cec_sim.o drivers/cec/sim/exports.o
$(eval $(call cec-crate,drivers/cec/sim/cec_sim.o,$(cec-api)))
$(eval $(call cec-exports,drivers/cec/sim/exports.o,drivers/cec/sim/cec_sim.o))

obj-$(CONFIG_CEC_RUST_GPIO) += cec_gpio_rust.o
cec_gpio_rust-y := drivers/cec/gpio/cec_gpio_rust.o
$(eval $(call cec-crate,drivers/cec/gpio/cec_gpio_rust.o,$(cec-api)))

obj-$(and $(CONFIG_CEC_RUST_COMPAT),$(CONFIG_CEC_CORE)) += cec.o
cec-y := drivers/cec/compat/cec.o drivers/cec/compat/exports.o
$(eval $(call cec-crate,drivers/cec/compat/cec.o,$(cec-api)))
$(eval $(call cec-bindings,drivers/cec/compat/cec.o))
ifdef KBUILD_EXTMOD
ifneq ($(wildcard $(objtree)/Module.symvers),)
# A compiled driver only loads if each symbol has the version that the C framework gave it.
$(obj)/drivers/cec/compat/exports.o: private cmd_gensymtypes_c = \
	awk '$$3 ~ /cec\/core\/cec$$/ { print "$(pound)SYMVER", $$2, $$1 }' $(objtree)/Module.symvers
endif
endif # out of tree

ifdef KBUILD_EXTMOD
ifeq ($(CEC_RUSTDOC),y)
$(eval $(call cec-rustdoc,rust/protocol/cec_protocol.o,cec_protocol))
$(eval $(call cec-rustdoc,rust/kernel/cec_kernel.o,cec_kernel,cec_protocol))
$(eval $(call cec-rustdoc,drivers/cec/core/cec_core.o,cec_core,cec_kernel))
$(eval $(call cec-rustdoc,drivers/cec/sim/cec_sim.o,cec_sim,cec_core))
endif

ifeq ($(CEC_TEST_MODULES),y)
include $(wildcard $(src)/tools/testing/modules/*/modules.mk)
endif
endif # out of tree
