# SPDX-License-Identifier: GPL-2.0
# What Kbuild lacks for Rust: crates that use each other, their exports, and a bindgen run.

cec-out := $(abspath $(obj))

# Kbuild calls a crate after its file.
cec-name = $(basename $(notdir $(1)))

# $(call cec-crate,OBJECT,CRATES IT USES), after the calls for those crates.
define cec-crate
cec-object-$(cec-name) := $(obj)/$(1)
RUSTFLAGS_$(1) += --emit=metadata=$(cec-out)/lib$(cec-name).rmeta \
	-L $(cec-out) $(addprefix --extern ,$(2)) $(CEC_RUSTFLAGS)
$(obj)/$(1): $(foreach crate,$(2),$(cec-object-$(crate)))
clean-files += lib$(cec-name).rmeta
endef

# modpost refuses longer names.
cec-max-symbol := 470

# .modinfo is not loaded, so an export of what is in it can be out of reach of its relocation.
quiet_cmd_cec_exports = EXPORTS $@
      cmd_cec_exports = { \
	echo '$(pound)include <linux/export.h>'; \
	$(NM) -p --defined-only --extern-only --format=sysv $(real-prereqs) | awk -F ' *[|] *' ' \
		$$1 ~ /^(_R|cec_helper_)/ && $$1 !~ /_(init|cleanup)_module$$|__(pfx|cfi|odr_asan)/ && $$7 != ".modinfo" && \
		length($$1) <= $(cec-max-symbol) && !seen[$$1]++ { \
			printf "extern int %s; EXPORT_SYMBOL_GPL(%s);\n", $$1, $$1 }'; } > $@

# The generated C declares every symbol as an int, so symbol versions come from the Rust objects.
cec-symbol-versions = $(call getexportsymbols,\1) | \
	$(objtree)/scripts/gendwarfksyms/gendwarfksyms $(cec-exporters)

ifdef CEC_RUNTIME
include $(CEC_RUNTIME)/use.mk
# Such a kernel has no tool for that. A symbol's version is that of all the code that is exported with it.
cec-symbol-versions = $(NM) -j $@ | sed -n "s/^__export_symbol_\(.*\)/$(pound)SYMVER \1 \
	0x$$(cat $(cec-exporters) | md5sum | cut -c-8)/p"
endif # out of tree

# $(call cec-exports,OBJECT,CRATE OBJECTS): OBJECT exports all that other modules can call in them.
define cec-exports
targets += $(1:.o=.c)
$(obj)/$(1:.o=.c): $(addprefix $(obj)/,$(2)) FORCE
	$$(call if_changed,cec_exports)
$(obj)/$(1): private cec-exporters := $(addprefix $(obj)/,$(2))
$(obj)/$(1): private cmd_gensymtypes_c = $$(cec-symbol-versions)
endef

include $(src)/rust/bindgen.mk

quiet_cmd_cec_bindgen = BINDGEN $@
      cmd_cec_bindgen = $(BINDGEN) $< $(cec-bindgen-flags) $(cec-more-bindgen-flags) \
	$(cec-bindgen-common) -o $@ -- $(cec-bindgen-c-flags)

# A crate includes the generated files from below this directory.
export CEC_GENERATED := $(cec-out)

# $(call cec-bindgen,CRATE OBJECT,OUTPUT,HEADER,FLAGS)
define cec-bindgen
targets += $(2)
$(obj)/$(1): $(obj)/$(2)
$(obj)/$(2): private cec-bindgen-flags := $(4)
$(obj)/$(2): $(src)/$(3) FORCE
	$$(call if_changed_dep,cec_bindgen)
endef

# $(call cec-bindings,CRATE OBJECT): what bindings.allow beside it lists of bindings.h. The crate
# supplies the types that those refer to, most of them from `kernel::bindings`. It only compiles
# if each struct then has the size and the offsets that it has in C.
cec-bindings = $(call cec-bindgen,$(1),$(dir $(1))bindings_generated.rs,$(dir $(1))bindings.h, \
	--no-recursive-allowlist \
	$(shell sed -n "s/^[^$(pound)].*/--allowlist-item '&'/p" $(src)/$(dir $(1))bindings.allow))

ifdef KBUILD_EXTMOD
quiet_cmd_cec_rustdoc = RUSTDOC $(cec-crate-name)
      cmd_cec_rustdoc = OBJTREE=$(abspath $(objtree)) RUST_MODFILE=$(cec-crate-name) $(RUSTDOC) \
	$(filter-out --remap-path-% --emit=%,$(KBUILD_RUSTFLAGS) $(cec-crate-flags)) \
	@$(objtree)/include/generated/rustc_cfg --cfg MODULE -Zunstable-options -Zcrate-attr=no_std \
	-Zcrate-attr='feature($(rust_allowed_features))' --sysroot=/dev/null -L $(objtree)/rust \
	$(addprefix --extern ,kernel pin_init zerocopy zerocopy_derive) -Dwarnings \
	--output $(cec-out)/rustdoc $<; touch $@

# $(call cec-rustdoc,CRATE OBJECT,NAME,THE CRATE BEFORE IT), in order so that links between them work.
define cec-rustdoc
always-y += $(2).rustdoc
$(obj)/$(2).rustdoc: private cec-crate-name := $(2)
$(obj)/$(2).rustdoc: private cec-crate-flags := $(RUSTFLAGS_$(1))
$(obj)/$(2).rustdoc: $(src)/$(1:.o=.rs) $(obj)/$(1) $(if $(3),$(obj)/$(3).rustdoc) FORCE
	$$(call if_changed,cec_rustdoc)
endef
endif # out of tree
