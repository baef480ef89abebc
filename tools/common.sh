# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by every script under tools.

set -euo pipefail

REPO=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${CEC_CACHE:-${XDG_CACHE_HOME:-${HOME:-}/.cache}/cec-rust}
# The series of Linux that are tested. Any from the oldest on is tried.
OLDEST_SERIES=6.18
NEWEST_SERIES=7.3
export REPO CACHE OLDEST_SERIES NEWEST_SERIES

say() { printf '==> %s\n' "$*" >&2; }

die() {
	printf 'error: %s\n' "$*" >&2
	exit 1
}

# Whether the version $1 is older than $2.
is_older() { ! sort -CV <<<"$2"$'\n'"$1"; }

# Refuses the release $1 of Linux if it is too old.
need_series() {
	! is_older "$1" "$OLDEST_SERIES" || die "Linux $1 is too old: these modules need $OLDEST_SERIES or later"
}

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
