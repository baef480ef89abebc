# SPDX-License-Identifier: GPL-2.0

# The prepared kernel tree to build against, and where the results go.
KDIR ?= /lib/modules/$(shell uname -r)/build
MO ?= build

# KDIR, or a stand-in for it that has the Rust crates which KDIR lacks.
kdir = $(MO)/kdir

.PHONY: modules install uninstall deb patches clean help

# A tree that is only prepared has no list of the kernel's symbols for modpost to check against.
modules: ## Build the modules for KDIR (default: the running kernel) into MO (default: build)
	@tools/install/select-kernel $(KDIR) $(kdir)
	+@$(MAKE) -C $(kdir) M=$(CURDIR) MO=$(abspath $(MO)) \
		RUSTC="$$(tools/install/find-tool $(KDIR) rustc)" BINDGEN="$$(tools/install/find-tool $(KDIR) bindgen)" \
		$(if $(wildcard $(KDIR)/Module.symvers),,KBUILD_MODPOST_WARN=1) modules || \
		{ echo 'The build failed. Nothing was installed, so the kernel keeps the cec module that it has.' >&2; false; }

install: modules ## Install them ahead of the kernel's own cec module, with the vendor kit
	+@tools/install/install $(kdir) $(MO)

uninstall: ## Remove them again
	@tools/install/uninstall $(KDIR)

deb: ## Build a DKMS package in MO
	@tools/install/deb/build $(MO)

patches: ## Write a series that adds the framework to the kernel source KSRC, in MO/patches
	@tools/install/make-patches "$(KSRC)" $(MO)/patches

clean: ## Remove what was built in the checkout
	rm -rf build target

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 14

-include tools/testing/targets.mk
