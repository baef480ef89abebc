# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034 # The scripts that source this use the variables.
# How the kernel $FLAVOUR is made. Documentation/maintainers/testing.md says what each is for.

FLAVOUR=${FLAVOUR:-${CEC_KERNEL:-debian}}
SERIES=$NEWEST_SERIES
# Debian's name for the architecture.
ARCHITECTURE=amd64
# The list of packages for its toolchain.
TOOLCHAIN='test'
# The fragments of its configuration, or else which of Debian's images it is.
FRAGMENTS=() DEBIAN_IMAGE=''
KBUILD_OPTIONS=()
# Whether the framework is built as part of the kernel's tree.
IN_TREE=''
# Whether the modules bring their own Rust crates.
RUNTIME=''
# What KASAN leaves out: code that never gets a pointer into a CEC module's memory.
UNSANITIZED=''

case $FLAVOUR in
kasan)
	FRAGMENTS=(base x86_64 debug platform stack-guard displays kasan) KBUILD_OPTIONS=(LLVM=-19)
	UNSANITIZED='arch/% drivers/pci/% drivers/tty/% fs/proc/% kernel/cgroup/% kernel/events/% kernel/trace/% mm/%'
	# The locks' own code is checked, and is given the same addresses.
	UNSANITIZED+=' kernel/locking/lockdep.o'
	;;
plain) FRAGMENTS=(base x86_64) ;;
rt) FRAGMENTS=(base x86_64 debug platform before-7.3 rt) SERIES=6.18 ;;
arm) FRAGMENTS=(base virt arm debug stack-guard) ARCHITECTURE=armhf ;;
built-in) FRAGMENTS=(base x86_64 debug in-tree built-in) IN_TREE=y ;;
mixed) FRAGMENTS=(base x86_64 in-tree mixed) IN_TREE=y ;;
debian) DEBIAN_IMAGE=amd64 ;;
debian-7.2) DEBIAN_IMAGE=amd64 SERIES=7.2 ;;
debian-rt) DEBIAN_IMAGE=rt-amd64 ;;
debian-arm64) DEBIAN_IMAGE=arm64 ARCHITECTURE=arm64 ;;
debian-6.12) DEBIAN_IMAGE=amd64 ;;
debian-6.12-rt) DEBIAN_IMAGE=rt-amd64 ;;
debian-6.12-newest-rust) DEBIAN_IMAGE=amd64 TOOLCHAIN=newest-rust ;;
debian-6.12-arm64) DEBIAN_IMAGE=arm64 ARCHITECTURE=arm64 ;;
debian-6.12-arm64-16k) DEBIAN_IMAGE=arm64-16k ARCHITECTURE=arm64 ;;
debian-6.12-arm) DEBIAN_IMAGE=armmp ARCHITECTURE=armhf ;;
debian-headers) DEBIAN_IMAGE=amd64 RUNTIME=y ;;
no-suspend) FRAGMENTS=(base virt arm64 before-7.3 no-suspend) SERIES=6.18 ARCHITECTURE=arm64 RUNTIME=y ;;
*) die "no kernel flavour '$FLAVOUR'" ;;
esac

[[ $FLAVOUR != debian-6.12* ]] || SERIES=6.12 RUNTIME=y

# CROSS is the prefix of the C compiler.
case $ARCHITECTURE in
amd64) IMAGE=arch/x86/boot/bzImage CROSS='' ;;
arm64) IMAGE=arch/arm64/boot/Image CROSS=aarch64-linux-gnu- TOOLCHAIN=arm KBUILD_OPTIONS+=(ARCH=arm64) ;;
armhf) IMAGE=arch/arm/boot/zImage CROSS=arm-linux-gnueabihf- TOOLCHAIN=arm KBUILD_OPTIONS+=(ARCH=arm) ;;
esac
[[ ! $CROSS ]] || KBUILD_OPTIONS+=("CROSS_COMPILE=$CROSS")
[[ ! $DEBIAN_IMAGE ]] || IMAGE=vmlinuz
