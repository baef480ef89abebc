# SPDX-License-Identifier: GPL-2.0
# Finds out what the kernel has.

cec-series := rust/kernel/series

cec-crates := $(objtree)/rust

ifdef KBUILD_EXTMOD
cec-crates := $(or $(CEC_RUNTIME),$(cec-crates))
# Only this goes by the version: DKMS asks which modules there will be before anything can be compiled.
cec-lacks-i2c := $(filter 6.18.%,$(KERNELRELEASE))$(CEC_RUNTIME)
endif # out of tree

# rc_unregister_device() used to free the device too, unless this field said otherwise.
cec-rc-features = $(shell grep -qw managed_alloc $(srctree)/include/media/rc-core.h && \
	echo --cfg=has_rc_managed_alloc)

quiet_cmd_cec_probe = PROBE   $@
      cmd_cec_probe = \
	sh $(src)/$(cec-series)/probe env $(filter-out --emit=%,$(rust_common_cmd)) \
	--emit=metadata=$(@:.cfg=.rmeta) $< > $@ $(if $(cec-rc-features),&& echo $(cec-rc-features) >> $@)

# Structs of ours contain this one, which some kernels' bindings only declare.
cec-missing-types = $(if $(findstring has_cdev,$(call read-file,$(obj)/$(cec-series)/probes.cfg)),,--allowlist-type cdev)

# $(call cec-features,CRATE OBJECT) gives that crate the `cfg` of each feature.
define cec-features
targets += $(cec-series)/probes.cfg
clean-files += $(cec-series)/probes.rmeta
RUSTFLAGS_$(1) += @$(obj)/$(cec-series)/probes.cfg
$(obj)/$(1) $(obj)/$(dir $(1))bindings_generated.rs: $(obj)/$(cec-series)/probes.cfg
$(obj)/$(dir $(1))bindings_generated.rs: private cec-more-bindgen-flags = $$(cec-missing-types)
$(obj)/$(cec-series)/probes.cfg: $(src)/$(cec-series)/probes.rs $(cec-crates)/libkernel.rmeta FORCE
	$$(call if_changed,cec_probe)
endef
