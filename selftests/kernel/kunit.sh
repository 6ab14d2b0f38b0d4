#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Run the KUnit suites of the driver API on every usable implementation. KFEC_SEED
# chooses other random codes.
set -uo pipefail

. "$(dirname "$0")/../lib/tap.sh"

KUNIT=/sys/kernel/debug/kunit
SUITES=(aal1 atomic cells columns fallback pump queue refusals words)

# relay NAME RESULTS: flatten a suite's KTAP. A case with parameters gives a line for each.
relay()
{
	local line plan='' count=0 outer='' name

	while IFS= read -r line; do
		name="$1: ${outer:+$outer: }${line#*ok * }"
		case $line in
		"        # Subtest: "*) outer=${line##* } ;;
		"    1.."*) plan=${line##*.} ;;
		"        ok "*) tap_ok "$name" ;;
		"    ok "*) [[ $outer ]] || tap_ok "$name" ;;
		"        not ok "*) tap_fail "$name" ;;
		"    not ok "*) tap_fail "$1: ${line#*ok * }" ;;
		*"KTAP version"* | *"# Subtest: "* | *"# module: "* | *" pass:"* | [!\ ]*) ;;
		*) echo "#$line" ;;
		esac
		[[ $line != "    "?(not )"ok "* ]] || outer='' count=$((count + 1))
	done <"$2"
	tap_equal "$1: every case ran" "${plan:-a plan}" "$count"
}

# The fallback counters of rs and conv, each encoding and decoding.
fallbacks()
{
	kfecctl stats --prometheus | grep -E '^kfec_codec_fallbacks_total.*"(rs|conv)"'
}

check_fallbacks()
{
	local before after

	if grep -q '# SKIP' $KUNIT/kfec_fallback/results; then
		tap_skip "$1: fallbacks are counted" "this kernel has no FPU sections"
		return
	fi
	before=$(fallbacks)
	echo again >$KUNIT/kfec_fallback/run
	after=$(fallbacks)
	if [[ $1 == scalar ]]; then
		tap_equal "$1: nothing counts as a fallback" "${before:-counters}" "$after"
	else
		tap_equal "$1: fallbacks are counted" "4 " \
			"$(wc -l <<<"$after") $(grep -Fx "$before" <<<"$after")"
	fi
}

if [[ ! -d $KUNIT ]] && ! modprobe -q kunit; then
	tap_skip "the KUnit suites" "this kernel has no KUnit"
	tap_done
fi
modprobe reed_solomon
tap_check "the test module loads" insmod "$KFEC_MODULES/kfec_test.ko"

implementations=$(kfecctl list --json |
	jq -r '.implementations[] | select(.state == "usable") | .name')
tap_check "the scalar implementation is among the usable" grep -x scalar <<<"$implementations"
for implementation in $implementations; do
	tap_check "$implementation: selected" kfecctl set implementation "$implementation"
	tap_check "$implementation: the suites load" \
		insmod "$KFEC_MODULES/kfec_kunit.ko" "seed=${KFEC_SEED:-1}"
	tap_equal "$implementation: every suite is there" "${SUITES[*]/#/kfec_}" \
		"$(cd $KUNIT && echo kfec_*)"
	for suite in "${SUITES[@]}"; do
		relay "$implementation: $suite" "$KUNIT/kfec_$suite/results"
	done
	check_fallbacks "$implementation"
	tap_check "$implementation: the suites unload" rmmod kfec_kunit
done

tap_check "the best implementation is selected again" kfecctl set implementation auto
tap_check "the test module unloads" rmmod kfec_test
tap_done
