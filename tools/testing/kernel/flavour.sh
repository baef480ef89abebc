# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034 # The scripts that source this use the variables.
# How the kernel $FLAVOUR is made: from which fragments, with which options, into which image.

KBUILD_OPTIONS=()
IMAGE=arch/x86/boot/bzImage
case $FLAVOUR in
plain) FRAGMENTS=(base x86_64) ;;
debug) FRAGMENTS=(base x86_64 debug) ;;
kasan) FRAGMENTS=(base x86_64 debug displays kasan) KBUILD_OPTIONS=(LLVM=-19) ;;
debian) IMAGE=vmlinuz ;;
arm64)
	FRAGMENTS=(base virt arm64 debug) IMAGE=arch/arm64/boot/Image
	# Symbol versions need the types of the debug information, but not its costly variable locations.
	KBUILD_OPTIONS=(ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- CFLAGS_KERNEL=-fno-var-tracking)
	;;
arm)
	FRAGMENTS=(base virt arm debug) IMAGE=arch/arm/boot/zImage
	KBUILD_OPTIONS=(ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf-)
	;;
*) die "no kernel flavour '$FLAVOUR'" ;;
esac
