# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# TAP for shell tests. Report each result, then call tap_done: a script that
# stops early leaves no plan, and so fails.

# Installed tests have the first of these folders, but no checkout around it.
selftests=$(cd "${BASH_SOURCE[0]%/*}/.." && pwd -P)
# shellcheck disable=SC2034 # for those who source this
top=${selftests%/*}

tap_count=0
tap_failures=0

# tap_ok NAME
tap_ok()
{
	tap_count=$((tap_count + 1))
	echo "ok $tap_count $1"
}

# tap_fail NAME [DETAIL...]
tap_fail()
{
	tap_count=$((tap_count + 1))
	tap_failures=$((tap_failures + 1))
	echo "not ok $tap_count $1"
	shift
	[ $# -eq 0 ] || printf '%s\n' "$@" | sed 's/^/# /'
}

# tap_result STATUS NAME [DETAIL...]: the details are shown unless STATUS is 0.
tap_result()
{
	if (($1)); then tap_fail "${@:2}"; else tap_ok "$2"; fi
}

# tap_skip NAME REASON
tap_skip()
{
	tap_ok "$1 # SKIP $2"
}

# tap_check NAME COMMAND...: COMMAND, run in a subshell, must succeed. Its
# output is shown if it does not.
tap_check()
{
	local tap_name=$1 tap_output

	shift
	tap_output=$("$@" 2>&1)
	tap_result $? "$tap_name" "status $? from: $*" "$tap_output"
}

# tap_equal NAME EXPECTED ACTUAL
tap_equal()
{
	test "$2" = "$3"
	tap_result $? "$1" "expected: $2" "got:      $3"
}

# needs NAME PATH: whether PATH exists. If it does not, NAME is reported as skipped.
needs()
{
	[[ -e $2 ]] && return
	tap_skip "$1" "no $2"
	return 1
}

tap_done()
{
	echo "1..$tap_count"
	exit $((tap_failures > 0))
}
