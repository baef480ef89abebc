# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# How this machine's distribution provides what is missing. Needs kernel.sh.

# Prints debian, ubuntu, arch, fedora or nixos, also on a derivative, and nothing on any other.
distribution() {
	local name
	# shellcheck disable=SC1091 # The machine's own.
	for name in $([[ ! -r /etc/os-release ]] || { . /etc/os-release && echo "${ID:-} ${ID_LIKE:-}"; }); do
		[[ $name != @(debian|ubuntu|arch|fedora|nixos) ]] || { echo "$name" && break; }
	done
}

DISTRIBUTION=$(distribution)
NIXOS_KERNEL="'<nixpkgs/nixos>' -A config.boot.kernelPackages.kernel"
packages=() steps=()

# Notes that the package which Debian calls $1 is needed.
want() {
	case $DISTRIBUTION:$1 in
	arch:rustc | fedora:rustc) packages+=(rust) ;;
	arch:bindgen) packages+=(rust-bindgen) ;;
	fedora:bindgen) packages+=(bindgen-cli) ;;
	arch:xz-utils | fedora:xz-utils) packages+=(xz) ;;
	arch:libelf-dev | arch:libdw-dev) packages+=(libelf) ;;
	arch:libssl-dev) packages+=(openssl) ;;
	fedora:libelf-dev) packages+=(elfutils-libelf-devel) ;;
	fedora:libdw-dev) packages+=(elfutils-devel) ;;
	fedora:libssl-dev) packages+=(openssl-devel) ;;
	fedora:pahole) packages+=(dwarves) ;;
	*) packages+=("$1") ;;
	esac
}

# Usage: want_headers RELEASE
want_headers() {
	case $DISTRIBUTION in
	debian | ubuntu) packages+=("linux-headers-$1") ;;
	arch) packages+=("$(cat "/lib/modules/$1/pkgbase" 2>/dev/null || echo linux)-headers") ;;
	fedora) packages+=("kernel-devel-$1") ;;
	nixos) steps+=("On NixOS: make KDIR=\$(nix-build --no-out-link $NIXOS_KERNEL.dev)/lib/modules/$1/build") ;;
	esac
}

# Usage: want_rust compiler|source. Asks for the build of Rust that the kernel names.
want_rust() {
	local text version build
	text=$(option RUSTC_VERSION_TEXT)
	read -r _ version _ <<<"$text"
	build=${text##* } build=${build%)}
	# Only the Rust project's own builds say no more than their commit and its date.
	[[ $text == *') ('* || $DISTRIBUTION == nixos ]] || set -- rustup
	case $DISTRIBUTION:$1 in
	*:rustup) steps+=("With rustup: rustup toolchain install $version --component rust-src") ;;
	debian:compiler) packages+=("'rustc=$version*'") ;;
	ubuntu:compiler) packages+=("rustc-${version%.*}") ;;
	ubuntu:source) packages+=("rust-${version%.*}-src") ;;
	arch:compiler)
		steps+=("On Arch: sudo pacman -U rust-$build-$(uname -m).pkg.tar.zst, from pacman's cache or the Arch Linux Archive")
		;;
	fedora:compiler)
		packages+=("rust-$build")
		steps+=("If dnf no longer has that Rust: koji download-build --arch=$(uname -m) --arch=noarch rust-$build")
		;;
	fedora:source) packages+=("rust-src-$build") ;;
	*:compiler) packages+=(rustc) ;;
	*:source) packages+=(rust-src) ;;
	esac
}

# Usage: want_newer rustc|bindgen, where the distribution's is too old.
want_newer() {
	case $1 in
	rustc) steps+=("With rustup: rustup toolchain install stable --component rust-src") ;;
	bindgen) steps+=("With Cargo: cargo install --locked bindgen-cli") ;;
	esac
}

# Asks for the source of the libraries of the compiler $1.
want_core_source() {
	if [[ $($1 --print sysroot) == */toolchains/* ]]; then
		steps+=("With rustup: rustup component add rust-src")
	else
		want rust-src
	fi
}

# Prints the commands that get all that was asked for.
advise() {
	if ((${#packages[@]})); then
		case $DISTRIBUTION in
		debian | ubuntu) echo "On ${DISTRIBUTION^}: sudo apt-get install ${packages[*]}" ;;
		arch) echo "On Arch: sudo pacman -S --needed ${packages[*]}" ;;
		fedora) echo "On Fedora: sudo dnf install ${packages[*]}" ;;
		nixos) echo "On NixOS, build in a shell that has the kernel's own tools: nix-shell $NIXOS_KERNEL" ;;
		*) echo "Install what Debian calls: ${packages[*]}" ;;
		esac
	fi
	((${#steps[@]} == 0)) || printf '%s\n' "${steps[@]}" | awk '!seen[$0]++'
}
