# SPDX-License-Identifier: GPL-2.0
# Has Kbuild compile Rust against the crates in $(CEC_RUNTIME), and not against the kernel's.

cec-rustc-from = $(shell test $(CONFIG_RUSTC_VERSION) -ge $(1) && echo $(2))

# Kbuild's own flags, less its files. Older kernels know neither 32-bit ARM nor newer compilers.
cec-target-flags-x86 = --target=$(CEC_RUNTIME)/target.json
cec-target-flags-arm64 = --target=aarch64-unknown-none-softfloat
cec-target-flags-arm = --target=arm-unknown-linux-gnueabi
cec-jump-tables := $(or $(call cec-rustc-from,109300,-Cjump-tables=n),-Zno-jump-tables)
cec-rust-flags = $(cec-target-flags-$(SRCARCH)) $(patsubst -Zno-jump-tables,$(cec-jump-tables), \
	$(filter-out --target=% -Ctarget-feature="-neon" @%/rustc_cfg $(cec-skipped-flags),$(rust_flags)))

cec-rustc = OBJTREE=$(CEC_RUNTIME) RUST_MODFILE=$(modfile) $(RUSTC_OR_CLIPPY) $(cec-rust-flags) \
	@$(CEC_RUNTIME)/rustc_cfg -Zunstable-options --sysroot=/dev/null -L $(CEC_RUNTIME) --crate-type rlib \
	--crate-name $(basename $(@F)) --out-dir $(@D) --emit=dep-info=$(depfile)

# Kbuild defines these two after it has read this.
override rust_common_cmd = $(cec-rustc) -Zcrate-attr=no_std --extern pin_init --extern kernel \
	-Zcrate-attr='feature(arbitrary_self_types,used_with_arg)'
override cmd_rustc_o_rs = $(rust_common_cmd) --emit=obj=$@ $<; bash $(CEC_RUNTIME)/link $@ $(cmd_objtool)
