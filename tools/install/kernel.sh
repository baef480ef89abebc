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

# Prints the directory of Ubuntu's package of metadata, which some of its headers fail to link to.
packaged_metadata() {
	local file
	[[ $(realpath "$kdir") == /usr/src/linux-headers-* ]] || return 0
	for file in /usr/src/linux-*lib-rust-"$(release)"/rust/libkernel.rmeta; do
		[[ ! -e $file ]] || { echo "${file%/*}" && break; }
	done
}

# Prints the command for rustc or bindgen.
tool() { "$REPO/tools/install/find-tool" "$kdir" "$1"; }

# The first versions that can build the modules.
declare -A OLDEST_TOOL=([rustc]=1.85 [bindgen]=0.71)

# Prints the version of the command $1, if that runs.
version_of() { { $1 --version 2>/dev/null || true; } | sed -nE '1s/^\S+ ([0-9.]+).*/\1/p'; }

is_new_enough() { ! is_older "$(version_of "$2")" "${OLDEST_TOOL[$1]}"; }

# Prints where the compiler $1 has the source of its libraries.
core_source() { echo "${RUST_LIB_SRC:-$($1 --print sysroot 2>/dev/null)/lib/rustlib/src/rust/library}"; }

has_core_source() { [[ -e $(core_source "$1")/core/src/lib.rs ]]; }

# Prints each installed program that is called $1, or $2. Ubuntu puts the version in the name, and
# rustup's proxy hides its other toolchains.
candidates() {
	type -aP "$@" || true
	printf '%s\n' {/usr,/usr/lib/rust-*,"${RUSTUP_HOME:-${HOME:-}/.rustup}"/toolchains/*}/bin/"$1"
}

# Prints the rustc or bindgen for modules that bring their own crates: $RUSTC or $BINDGEN if that is
# set, or else the first that is new enough and complete, or else the plain name.
newer_tool() {
	local variable=${1^^} program sysroot
	[[ ! ${!variable:-} ]] || { echo "${!variable}" && return; }
	while read -r program; do
		is_new_enough "$1" "$program" || continue
		[[ $1 != rustc ]] || has_core_source "$program" || continue
		# What rustup's proxy runs depends on the user and the directory.
		[[ ! $program -ef ${program%/*}/rustup ]] || { sysroot=$("$program" --print sysroot) && program=$sysroot/bin/rustc; }
		echo "$program"
		return
	done < <(candidates "$1")
	echo "$1"
}

# Prints the version of the Debian packages that the kernel came in, if it did.
debian_version() { grep -soP 'LINUX_PACKAGE_ID " Debian \K[^"]+' "$kdir/include/generated/package.h" || true; }

# The tarball or the directory from which missing metadata is made.
kernel_source() { echo "${KSRC:-/usr/src/linux-source-$(series).tar.xz}"; }
