#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# From file to file a second thread writes. It must do just what a run from a pipe does.
. "$(dirname "$0")/../lib/kfecctl.sh"

RS="rs-255-223"
seq 500000 >data

for code in $RS file; do
	kfecctl encode --code "$code" data coded
	tap_check "$code: encoded as into a pipe" cmp coded <(kfecctl encode --code "$code" data)
	kfecctl decode --code "$code" coded new
	tap_check "$code: decoded" cmp data new
	echo first >log
	kfecctl decode --code "$code" coded >>log
	tap_check "$code: appended" cmp log <(echo first; cat data)

	# The limits fall in the first write, in later ones, and in the last.
	for kib in 1 700 2000 $(($(wc -c <data) / 1024)); do
		(ulimit -f "$kib" && GCOV_PREFIX=/dev/null GCOV_ERROR_FILE=/dev/null \
			exec kfecctl decode --code "$code" --json coded >new 2>err)
		tap_equal "$code: no room past $kib KiB" 3 $?
		tap_check "all before it is written" cmp new <(head -c "${kib}K" data)
		holds "and counted" err ".bytes_out == $kib * 1024 and (.error | test(\"too large\"))"
	done
done

{ head -c 1500000 coded; tail -c +2500000 coded; } >gapped
run decode gapped new
tap_equal "a gap fails" 1 "$status"
tap_check "and is filled in its place" cmp new <(kfecctl decode gapped 2>/dev/null)
tap_done
