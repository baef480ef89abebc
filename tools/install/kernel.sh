# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the scripts here ask about the kernel whose build directory is $kdir.

# shellcheck source=tools/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/../common.sh"

kdir=${1:?the first argument is the build directory of a kernel}

# Prints the value of CONFIG_$1, which is empty if the option is off.
option() { sed -n "s/^CONFIG_$1=//p" "$kdir/include/config/auto.conf"; }

release() { cat "$kdir/include/config/kernel.release"; }

series() { grep -oP '^\d+\.\d+' "$kdir/include/config/kernel.release"; }

has_metadata() { [[ -e $kdir/rust/libkernel.rmeta ]]; }

# Prints the version of the Debian packages that the kernel came in, if it did.
debian_version() { grep -soP 'LINUX_PACKAGE_ID " Debian \K[^"]+' "$kdir/include/generated/package.h" || true; }

# The tarball or the directory from which missing metadata is made.
kernel_source() { echo "${KSRC:-/usr/src/linux-source-$(series).tar.xz}"; }
