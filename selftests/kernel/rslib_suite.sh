#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# rslib_suite.sh [MODULE [PARAMETER...]]: the kernel's own test of rslib, on kfec_rslib.
. "$(dirname "$0")/../lib/rslib.sh"
. "$(dirname "$0")/../lib/module.sh"

module=${1:-$(modinfo -n test_rslib 2>/dev/null)}
if [[ ! -e $module || ! -e $KFEC_MODULES/kfec_rslib.ko ]]; then
	tap_skip test_rslib "this kernel lacks test_rslib, or rslib as a module"
	tap_done
elif [[ -z ${1-} && -e /sys/kernel/debug/kmemleak ]]; then
	tap_skip test_rslib "it takes hours under the checkers"
	tap_done
fi

unload_rslib
tap_check "kfec_rslib loads" insmod "$KFEC_MODULES/kfec_rslib.ko"
before=$(rs_count decode.corrected)
echo "<6>test_rslib starts $$" >/dev/kmsg
# It never stays loaded, and gives its verdict in the log.
insmod "$module" "${@:2}" 2>/dev/null
dmesg | sed "1,/test_rslib starts $$/d" >log
grep -q 'rslib: test ok' log
tap_result $? "test_rslib passes" "$(grep -B 2 -E 'FAIL|rslib' log)"
tap_check "kfec made its repairs" test "$(rs_count decode.corrected)" -gt "$before"
tap_check "kfec_rslib unloads" rmmod kfec_rslib
tap_done
