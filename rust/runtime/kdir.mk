# SPDX-License-Identifier: GPL-2.0
# The Makefile of a built runtime, which stands in for the kernel's build directory.

CEC_RUNTIME := $(patsubst %/,%,$(dir $(realpath $(lastword $(MAKEFILE_LIST)))))
# The kernel's directory, and the tools.
include $(CEC_RUNTIME)/settings.mk

options += CEC_RUNTIME=$(CEC_RUNTIME) CONFIG_RUST=y CONFIG_RUST_OVERFLOW_CHECKS=y
goals := $(or $(MAKECMDGOALS),modules)

# Linux 6.12 cannot build apart from the source, so there the output directory gets links to that.
ifneq ($(and $(lacks-mo),$(filter-out $(abspath $(M)),$(abspath $(MO)))),)
outputs := %.o %.ko %.mod %.mod.c %/modules.order %/Module.symvers %/build %/target
sources := $(foreach entry,$(filter-out %/Makefile $(outputs),$(wildcard $(abspath $(M))/*)), \
	$(if $(filter $(entry)/%,$(abspath $(MO))/),,$(entry)))
options += M=$(abspath $(MO)) MO=
else
# Kbuild may otherwise build in the kernel's directory.
options += MO=$(or $(MO),$(M))
endif

.PHONY: $(goals) kbuild
$(goals): kbuild
	@:

kbuild:
ifdef sources
	@mkdir -p $(MO) && cp -rsf $(sources) $(MO)
	@# Later kernels would write their own Makefile through a link of that name.
	@test -e $(M)/Kbuild || ln -sf $(abspath $(M))/Makefile $(MO)/Kbuild
endif
	@$(MAKE) --no-print-directory -C $(kernel) $(options) $(goals)
