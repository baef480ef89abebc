# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# Usage: check NAME COMMAND... A command stops at its first failure, unless `set -e` is being ignored.
check() {
	local name=$1 output status
	shift
	output=$(mktemp)
	(set -ex && "$@") >"$output" 2>&1
	status=$?
	if ((status == 0)); then
		echo "PASS install::$name"
	else
		echo "FAIL install::$name"
		tail -n 40 "$output" | sed 's/^/    /'
	fi
	rm "$output"
}
