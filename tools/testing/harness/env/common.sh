# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by every script under tools/testing.

# shellcheck source=tools/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../../common.sh"

export TESTING=$REPO/tools/testing HARNESS=$REPO/tools/testing/harness

# Prints the words of the named files, less comments.
words_of() { sed 's/#.*//' "$@" | xargs; }

# Prints the line of the check $1, which has passed unless $2 says what is wrong.
report() {
	if [[ $2 ]]; then
		echo "FAIL $1"
		echo "    ${2//$'\n'/$'\n'    }"
	else
		echo "PASS $1"
	fi
}

# The check $1 is the command that follows. Its output is shown only if it fails.
report_command() {
	local output
	if output=$("${@:2}" 2>&1); then report "$1" ''; else report "$1" "${output:-it failed without a message}"; fi
}

# Usage: cached DIRECTORY MESSAGE COMMAND...
# Has the command fill a directory of the cache, unless an earlier run has done so to the end.
cached() {
	[[ -e $1/.complete ]] || lock "${1##*/}"
	[[ ! -e $1/.complete ]] || return 0
	say "$2"
	rm -rf --one-file-system "$1"
	mkdir -p "$1"
	with_progress "$1.log" "${@:3}"
	touch "$1/.complete"
}

# Starts the calling script again in the toolchain root, unless it is there already.
enter_toolchain() {
	[[ -n ${CEC_IN_TOOLCHAIN:-} ]] ||
		exec "$HARNESS/env/enter" "./$(realpath --relative-to="$REPO" "$0")" "$@"
}
