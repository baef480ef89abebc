# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The parts of an initramfs, which the kernel unpacks one over the other.

skeleton() {
	local name
	rm -rf "$1"
	mkdir -p "$1"/usr/{bin,lib,lib64}
	for name in bin lib lib64; do ln -s "usr/$name" "$1/$name"; done
	ln -s usr/bin "$1/sbin"
}

pack() { (cd "$1" && find . | cpio --quiet -o -H newc -R 0:0); }

# Runs Cargo's command $1 on the guest tests, for the Rust target $2. Further arguments go to Cargo.
guest_cargo() {
	RUSTFLAGS='-C target-feature=+crt-static -C strip=symbols' \
		cargo "$1" --quiet --locked --package cec_guest --target "$2" --test guest-tests "${@:3}"
}
