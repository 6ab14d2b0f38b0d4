#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfec_atm.ko and kfecctl atm; the cases are in selftests/lib/atm_cases.py.
set -u
. "$(dirname "$0")/../lib/tap.sh"

if [[ ! -e $KFEC_MODULES/kfec_atm.ko ]]; then
	tap_skip "protected ATM circuits" "this kernel has no ATM"
	tap_done
fi

insmod "$KFEC_MODULES/kfec_wire.ko" || exit
python3 -BS "$selftests/lib/atm_cases.py"
status=$?
rmmod kfec_wire || exit
exit "$status"
