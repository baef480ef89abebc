# SPDX-License-Identifier: GPL-2.0
# Targets that bring their own toolchain and kernel. See Documentation/testing.md.

.PHONY: demo shell test lint test-host test-guest fuzz

demo: ## boot a VM and show a TV and a player talking
	@tools/testing/vm/run demo

shell: ## boot that VM and stay in it
	@tools/testing/vm/run --interactive 'demo; exec sh -l'

test: ## run the lints, the host tests and the guest tests; T=NAME runs only those guest tests
	@tools/testing/suite/run $(if $(T),guest -- $(T),lint host guest)

lint: ## run rustfmt, clippy and shellcheck
	@tools/testing/suite/run lint

test-host: ## run the tests that need no VM; T=NAME picks some
	@tools/testing/suite/run host -- $(T)

test-guest: ## run the tests in the VM; T=NAME picks some
	@tools/testing/suite/run guest -- $(T)

fuzz: ## fuzz the protocol for FUZZ_SECONDS (default: 60) a target; T=NAME picks targets
	@tools/testing/fuzz/run $(if $(FUZZ_SECONDS),--seconds $(FUZZ_SECONDS)) $(T)
