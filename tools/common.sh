# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by every script under tools.

set -euo pipefail

REPO=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${CEC_CACHE:-${XDG_CACHE_HOME:-${HOME:-}/.cache}/cec-rust}
# The series of Linux that are tested. Any from the oldest on is tried.
OLDEST_SERIES=6.12
NEWEST_SERIES=7.3
# The oldest whose Rust crates the modules can use. For any other kernel, they bring those of this one.
CRATES_SERIES=6.18
export REPO CACHE OLDEST_SERIES NEWEST_SERIES CRATES_SERIES

say() { printf '==> %s\n' "$*" >&2; }

die() {
	printf 'error: %s\n' "$*" >&2
	exit 1
}

# Whether the version $1 is older than $2.
is_older() { ! sort -CV <<<"$2"$'\n'"$1"; }

# Usage: need_series RELEASE [OLDEST]. Refuses that release of Linux if it is too old.
need_series() {
	local oldest=${2:-$OLDEST_SERIES}
	! is_older "$1" "$oldest" || die "Linux $1 is too old: these modules need $oldest or later"
}

# Prints the series of the kernel's source tree $1.
source_series() { sed -nE '1,5s/^(VERSION|PATCHLEVEL) = //p' "$1/Makefile" | paste -sd.; }

# Prints a short cache key for standard input.
cache_key() { sha256sum | cut -c1-12; }

# Holds the lock named $1 until the calling shell exits.
lock() {
	local fd
	mkdir -p "$CACHE/locks"
	exec {fd}>"$CACHE/locks/$1"
	flock -n "$fd" || { say "Waiting for another run to finish with $1" && flock "$fd"; }
}

# Runs a long command with its output in the log $1 and shows that it is alive.
with_progress() {
	local log=$1 start=$SECONDS shown=$SECONDS pid
	shift
	"$@" >"$log" 2>&1 </dev/null &
	pid=$!
	# A background job ignores Ctrl-C, so pass it on.
	trap 'kill "$pid" 2>/dev/null; exit 130' INT TERM
	while kill -0 "$pid" 2>/dev/null; do
		sleep 0.2
		if ((SECONDS - shown >= 20)); then
			shown=$SECONDS
			printf '    %4d s  %s\n' $((SECONDS - start)) "$(tail -n1 "$log" | cut -c1-68)" >&2
		fi
	done
	trap - INT TERM
	wait "$pid" || { tail -n 30 "$log" >&2 && die "$1 failed; the whole log is $log"; }
	printf '    done in %d s\n' $((SECONDS - start)) >&2
}

# Runs apt-get with its lists and downloads in the directory $1, and not in the system's.
private_apt() {
	mkdir -p "$1"/{lists,archives}/partial
	apt-get -o APT::Sandbox::User=root -o Dir::State::Lists="$1/lists" -o Dir::Cache="$1" "${@:2}"
}

# Prints the Debian mirror that this machine's apt uses.
debian_mirror() {
	# shellcheck disable=SC2016 # $(REPO_URI) is apt's placeholder.
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

# Usage: debian_tarball VERSION DIRECTORY
# Downloads the newest source of Linux in Debian's backports whose version begins so, and prints its path.
debian_tarball() {
	local version options=(-o Dir::Etc::SourceList="$2/sources.list" -o Dir::Etc::SourceParts=/nonexistent)
	echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(debian_mirror) trixie-backports main" >"$2/sources.list"
	private_apt "$2" "${options[@]}" update >&2 &&
		version=$(apt-cache "${options[@]}" -o Dir::State::Lists="$2/lists" -o Dir::Cache="$2" madison linux |
			grep -oP "\| \K\Q$1\E[-.]\S*" | sort -V | tail -n1) &&
		(cd "$2" && private_apt "$2" "${options[@]}" source --download-only --tar-only "linux=$version" >&2) &&
		echo "$2"/linux_*.orig.tar.xz
}
