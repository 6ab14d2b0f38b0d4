#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Run the suites of kfec_test.ko on every usable implementation. KFEC_SEED
# chooses other random codes.
set -uo pipefail

. "$(dirname "$0")/../lib/tap.sh"

# relay IMPLEMENTATION SUITE: report the module's results as our own.
relay()
{
	local line count=0 plan=

	while read -r line; do
		case $line in
		"ok "*) tap_ok "$1: ${line#ok * }" ;;
		"not ok "*) tap_fail "$1: ${line#not ok * }" ;;
		1..*) plan=${line#1..} ;;
		*) echo "$line" ;;
		esac
		[[ $line != ?(not )ok\ * ]] || count=$((count + 1))
	done <<<"$(<"/proc/kfec_test/$2")"
	[[ $plan == "$count" ]] || tap_fail "$1: $2" "planned '$plan' tests but ran $count"
	ran=$count
}

# The fallback counters of rs and conv, each encoding and decoding.
fallbacks()
{
	kfecctl stats --prometheus | grep -E '^kfec_codec_fallbacks_total.*"(rs|conv)"'
}

check_fallback()
{
	local before after unchanged

	before=$(fallbacks)
	relay "$1" fallback
	after=$(fallbacks)
	unchanged=$(grep -Fx "$before" <<<"$after")
	if ((!ran)); then
		tap_skip "$1: fallbacks are counted" "this kernel has no FPU sections"
	elif [[ $1 == scalar ]]; then
		tap_equal "$1: nothing counts as a fallback" "${before:-counters}" "$after"
	else
		tap_equal "$1: fallbacks are counted" "4 " "$(wc -l <<<"$after") $unchanged"
	fi
}

if ! modprobe reed_solomon || ! insmod "$KFEC_MODULES/kfec_test.ko" "seed=${KFEC_SEED:-1}"; then
	echo "Bail out! cannot load the test module"
	exit 1
fi

implementations=$(kfecctl list --json |
	jq -r '.implementations[] | select(.state == "usable") | .name')
tap_check "the scalar implementation is among the usable" grep -x scalar <<<"$implementations"
for implementation in $implementations; do
	tap_check "$implementation: selected" kfecctl set implementation "$implementation"
	for suite in /proc/kfec_test/*; do
		if [[ $suite == */fallback ]]; then
			check_fallback "$implementation"
		else
			relay "$implementation" "${suite##*/}"
		fi
	done
done

tap_check "the best implementation is selected again" kfecctl set implementation auto
tap_check "the test module unloads" rmmod kfec_test
tap_done
