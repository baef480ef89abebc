# SPDX-License-Identifier: GPL-2.0
# Targets that bring their own toolchain and kernel. See Documentation/maintainers/testing.md.

.PHONY: demo shell test test-checked test-all lint test-host test-guest test-shutdown test-kit grid fuzz mutants bench stress compliance rustdoc test-install test-patches

# ARCH picks the test kernel for that architecture.
foreign = $(filter-out x86 x86_64,$(ARCH))
ifneq ($(foreign),)
export CEC_KERNEL = $(foreign:arm64=debian-arm64)
endif

# Debian's own kernel needs none of the tests' programs for these.
without-tests = $(if $(filter-out debian,$(CEC_KERNEL)),,CEC_TOOLS=demo)

demo: ## Boot a VM and show a TV and a player talking
	@$(without-tests) tools/testing/harness/vm/run demo

shell: ## Boot that VM and stay in it
	@$(without-tests) tools/testing/harness/vm/run --interactive 'demo; exec sh -l'

test: ## Run the lints, and the tests on the host and on Debian's kernels; T=NAME or ARCH=arm64 runs only guest tests
	@tools/testing/harness/suite/run $(if $(T)$(foreign),guest -- $(T),host lint stack kit cache download without-rust distributions grid guest shutdown decoder driver)

test-checked: ## Run every guest test under lockdep, KASAN and CFI, and the stress run; T=NAME picks guest tests
	@CEC_KERNEL=kasan tools/testing/harness/suite/run $(if $(T),guest -- $(T),previous prepared clippy guest shutdown decoder driver stress)

test-all: ## Run those two, the other kernels, and the tests of the installation and the patches; K=NAME runs only those kernels
	+@status=0; \
		$(if $(K),,$(foreach tier,test test-checked test-install test-patches,$(MAKE) -s $(tier) || status=1;)) \
		tools/testing/harness/suite/all $(K) && exit $$status

lint: ## Run rustfmt, clippy and shellcheck
	@tools/testing/harness/suite/run lint

test-host: ## Run the tests that need no VM; T=NAME picks some
	@tools/testing/harness/suite/run host -- $(T)

test-guest: ## Run the tests in the VM; T=NAME picks some
	@tools/testing/harness/suite/run guest -- $(T)

test-shutdown: ## Check what the TV gets at a power-off and a reboot
	@tools/testing/harness/suite/run shutdown -- all

test-kit: ## Check what must build against the vendor kit, and what must not
	@tools/testing/harness/suite/run kit

grid: ## Compare the pin engine with the C engine under every mixture of faults; T=WORDS picks cells
	@tools/testing/harness/suite/run grid -- $(or $(T),frames=50)

fuzz: ## Fuzz the protocol for FUZZ_SECONDS (default: 60) a target; T=NAME picks targets
	@tools/testing/fuzz/run $(if $(FUZZ_SECONDS),--seconds $(FUZZ_SECONDS)) $(T)

mutants: ## Check that the host tests catch MUTANTS (default: 200) changes to the protocol; T=PATH picks files
	@tools/testing/harness/mutants/run $(or $(MUTANTS),200) $(T)

bench: ## Measure the C framework and ours; T=size, instructions, memory, crowds, wire, latency, sweep or boards picks a part
	@CEC_KERNEL=plain tools/testing/harness/vm/run --timeout 3000 bench $(T)

stress: ## Race everything under KASAN for STRESS_SECONDS (default: 120)
	@tools/testing/harness/suite/run stress -- $(STRESS_SECONDS)

compliance: ## Run cec-compliance on the driver in the directory DRIVER, after the commands in SETUP
	@CEC_KERNEL=$(or $(CEC_KERNEL),kasan) CEC_DRIVER='$(abspath $(DRIVER))' CEC_SETUP='$(subst ','\'',$(value SETUP))' tools/testing/harness/suite/run driver

rustdoc: ## Build the API reference in build/rustdoc
	@$(without-tests) tools/testing/harness/vm/build-modules --rustdoc

test-install: ## Install, upgrade and remove the package and the modules on Debian's kernels
	@CEC_KERNEL=debian CEC_TOOLS=install tools/testing/harness/suite/run install

test-patches: ## Apply the series of `make patches`, check it and build it patch by patch
	@CEC_TOOLS=patches tools/testing/harness/suite/run patches
