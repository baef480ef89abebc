# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034 # The scripts that source this use the variables.
# The machine that runs the kernel flavour $CEC_KERNEL.

# shellcheck source=tools/testing/harness/env/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/../env/common.sh"
enter_toolchain "$@"

# shellcheck source=tools/testing/harness/kernel/flavour.sh
. "$HARNESS/kernel/flavour.sh"
KERNEL=$("$HARNESS/kernel/build" "$FLAVOUR")
# What this checkout has built for that kernel.
BUILT=$CACHE/checkout-$CEC_CHECKOUT/${KERNEL##*/}

KERNEL_IMAGE=$KERNEL/$IMAGE
KERNEL_MODULES=$KERNEL/installed/lib/modules
# The first is the guest's own; programs for the others get their architecture as a suffix.
RUST_TARGETS=(x86_64-unknown-linux-gnu i686-unknown-linux-gnu)
# With an HPET, that stands in for the clock chip's alarm, and cannot end a suspend.
QEMU=(qemu-system-x86_64 -machine 'pc,hpet=off,i8042=off' -cpu 'qemu64,+smap,+smep')
# The kernel's console is port 0 of these, and the command's terminal is port 1.
SERIAL=ttyS
CLOCK=virtual
CPUS=1
# Nodes to add to the machine's device tree.
DEVICE_TREE=''
# Whether the image has the test programs and the test-only modules.
WITH_TESTS=y
[[ $FLAVOUR != @(debian-*|no-suspend) || $FLAVOUR == debian-@(6.12|arm64) ]] || WITH_TESTS=''
[[ ! $IN_TREE && ! ${CEC_WITHOUT_TESTS:-} && ${CEC_TOOLS:-test} == test ]] || WITH_TESTS=''
INITRAMFS=$BUILT/initramfs${WITH_TESTS:+-with-tests}
# The source of this kernel, and that from which the tests take <linux/cec.h> and the kernel's scripts.
KERNEL_SOURCE=$KERNEL/linux CEC_LINUX=$KERNEL/linux
if [[ ! $DEBIAN_IMAGE ]]; then
	KERNEL_SOURCE=$KERNEL/source
	CEC_LINUX=$("$HARNESS/kernel/source" "$NEWEST_SERIES")
elif [[ $RUNTIME && $WITH_TESTS ]]; then
	KERNEL_SOURCE=$("$HARNESS/kernel/source" "$SERIES")
	CEC_LINUX=$("$HARNESS/kernel/build" debian)/linux
elif [[ $RUNTIME ]]; then
	CEC_LINUX=$KERNEL
fi
export CEC_LINUX

case $ARCHITECTURE in
amd64)
	[[ $TOOLCHAIN != newest-rust ]] || RUST_TARGETS=("${RUST_TARGETS[0]}")
	# cros-ec-cec wants a Chromebox's name, and some device in the place of its graphics.
	[[ $FLAVOUR != @(debian|debian-6.12|kasan) ]] ||
		QEMU+=(-smbios 'type=1,manufacturer=Google,product=Fizz' -device 'pci-testdev,addr=02.0')
	;;
arm64)
	RUST_TARGETS=(aarch64-unknown-linux-gnu armv7-unknown-linux-gnueabihf)
	QEMU=(qemu-system-aarch64 -machine virt -cpu cortex-a53)
	# A Raspberry Pi 5's processor. The Cortex-A53 has no 16K pages.
	! grep -qx CONFIG_ARM64_16K_PAGES=y "$KERNEL/.config" || QEMU[-1]=cortex-a76
	;;
armhf)
	RUST_TARGETS=(armv7-unknown-linux-gnueabihf)
	QEMU=(qemu-system-arm -machine 'virt,highmem=off' -cpu 'cortex-a15,pmu=off')
	;;
esac
if [[ $CROSS ]]; then
	SERIAL=ttyAMA
	[[ ! $WITH_TESTS ]] || DEVICE_TREE=$HARNESS/vm/virt.dtsi
fi

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_ARMV7_UNKNOWN_LINUX_GNUEABIHF_LINKER=arm-linux-gnueabihf-gcc
