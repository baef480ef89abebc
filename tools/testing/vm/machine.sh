# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034 # The scripts that source this use the variables.
# Everything that depends on the kernel flavour, $CEC_KERNEL.

# shellcheck source=tools/testing/env/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/../env/common.sh"
enter_toolchain "$@"

FLAVOUR=${CEC_KERNEL:-debug}
KERNEL=$("$TESTING/kernel/build" "$FLAVOUR")
# What this checkout has built for that kernel.
BUILT=$CACHE/checkout-$CEC_CHECKOUT/${KERNEL##*/}

KERNEL_IMAGE=$KERNEL/arch/x86/boot/bzImage
KERNEL_MODULES=$KERNEL/installed/lib/modules
KBUILD_OPTIONS=()
[[ $FLAVOUR != kasan ]] || KBUILD_OPTIONS=(LLVM=-19)
# The first is the guest's own; programs for the others get their architecture as a suffix.
RUST_TARGETS=(x86_64-unknown-linux-gnu i686-unknown-linux-gnu)
QEMU=(qemu-system-x86_64 -cpu 'qemu64,+smap,+smep')
# The kernel's console is port 0 of these, and the command's terminal is port 1.
SERIAL=ttyS
CLOCK=virtual
CPUS=1
