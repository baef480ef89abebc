# SPDX-License-Identifier: GPL-2.0

# The prepared kernel tree to build against, and where the results go.
KDIR ?= /lib/modules/$(shell uname -r)/build
MO ?= build

kbuild = $(MAKE) -C $(KDIR) M=$(CURDIR) MO=$(abspath $(MO))

.PHONY: modules clean help

modules: ## Build the modules for KDIR (default: the running kernel) into MO (default: build)
	@mkdir -p $(MO)
	+$(kbuild) modules

clean: ## Remove what was built in the checkout
	rm -rf build target

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 14

-include tools/testing/targets.mk
