# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Shared by the scripts that run in a VM.

# Usage: check NAME COMMAND... A command stops at its first failure, unless `set -e` is being ignored.
check() {
	report=$(mktemp)
	(shift && set -ex && "$@") >"$report" 2>&1
	# shellcheck disable=SC2181 # In a condition, the shell would ignore -e.
	if [ $? = 0 ]; then
		echo "PASS $1"
	else
		echo "FAIL $1"
		tail -n 60 "$report" | sed 's/^/    /'
	fi
	rm "$report"
}

# Prints the total of one suite. Its failures and warnings go to standard error.
total() {
	cec-compliance "$@" >/tmp/compliance 2>&1 || true
	grep -iE 'fail|warn' /tmp/compliance >&2 || true
	sed -n 's/^Total for .*cec[0-9]*: //p' /tmp/compliance | grep . || echo 'did not run'
}

# Usage: totals TV PLAYER
# Prints the totals of the player's adapter suite, and of the remote suites against the TV and the player.
totals() (
	cec-ctl -d "$1" --tv >/dev/null
	cec-ctl -d "$2" --playback >/dev/null
	sleep 1
	total -d "$2" -A
	cec-follower -d "$1" >/dev/null &
	first=$!
	cec-follower -d "$2" >/dev/null &
	sleep 1
	total -d "$2" -r0 -t10
	total -d "$1" -r4 -t10
	kill "$first" $!
	# The kernel's vivid must not be unloaded in the middle of a frame.
	sleep 10
)

# Prints the totals of suites that pass these numbers of cases.
clean_totals() { for cases; do echo "$cases, Succeeded: $cases, Failed: 0, Warnings: 0"; done; }

# Usage: simulator_complies TV PLAYER
simulator_complies() {
	cec-ctl -d "$1" --phys-addr 0.0.0.0
	cec-ctl -d "$2" --phys-addr 1.0.0.0
	totals "$@" >/tmp/totals
	clean_totals 11 87 83 | diff - /tmp/totals
}

# Usage: connect_vivid ROOT. Loads the vivid that is under ROOT, with an HDMI output that feeds its input.
connect_vivid() {
	modprobe -d "$1" vivid n_devs=1 num_inputs=1 input_types=3 num_outputs=1 output_types=1
	# If vivid's worker runs before the control has its new value, it undoes the connection.
	chrt -f 1 v4l2-ctl -d /dev/video0 -c hdmi_000_0_is_connected_to=2
	sleep 1
}
