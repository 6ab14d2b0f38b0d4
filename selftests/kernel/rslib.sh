#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfec_rslib against the kernel's rslib. They cannot be loaded together, so one caller makes
# the same seeded calls of each in turn. KFEC_SEED picks others, and KFEC_CODES how many.
# shellcheck disable=SC2317 # tap_check calls the functions
set -uo pipefail

. "$(dirname "$0")/../lib/tap.sh"

TEST=/proc/kfec_rslib_test
KNOBS=/sys/module/kfec_rslib_test/parameters
SLEEPING=/sys/kernel/debug/failslab/ignore-gfp-wait

places=(task "interrupts off" softirq "hard interrupt")
if grep -q "User Mode Linux" /proc/cpuinfo; then
	codes=${KFEC_CODES:-600}
else
	codes=${KFEC_CODES:-40}
	[[ $(uname -m) != x86_64 ]] || places+=("FPU section" "interrupt of an FPU section")
fi

load_caller()
{
	insmod "$KFEC_MODULES/kfec_rslib_test.ko" "seed=${KFEC_SEED:-1}" "codes=$codes" "$@"
}

exports() { sed -n "s/.* __ksymtab_\(\S*\)\s*\[$1\]$/\1/p" /proc/kallsyms | sort; }
matches() { diff <(echo "$expected") "$TEST"; }
blocks() { kfecctl stats --json | jq "[.. | objects | .$1.blocks? // 0] | add"; }

needs "the replacement" "$KFEC_MODULES/kfec_rslib.ko" || tap_done
needs "its caller" "$KFEC_MODULES/kfec_rslib_test.ko" || tap_done
tap_check "it is not loaded unasked" test ! -d /sys/module/kfec_rslib
tap_check "the places load" insmod "$KFEC_MODULES/kfec_test.ko"

tap_check "rslib loads" modprobe reed_solomon
tap_check "the caller loads on it" load_caller oracle=1
expected=$(<$TEST)
symbols=$(exports reed_solomon)
tap_equal "rslib answers for every code" "$codes" "$(wc -l <<<"$expected")"
tap_check "it repairs some words and fails others" \
	grep -q 'repaired [1-9].* failed [1-9]' <<<"$expected"
tap_check "rslib unloads" rmmod kfec_rslib_test reed_solomon

tap_check "kfec_rslib loads" insmod "$KFEC_MODULES/kfec_rslib.ko"
tap_check "the same caller loads on it" load_caller
if [[ $symbols ]]; then
	tap_equal "it has rslib's symbols" "" "$(comm -23 - <(exports kfec_rslib) <<<"$symbols")"
else
	tap_skip "it has rslib's symbols" "kallsyms lists no exports"
fi

encoded=$(blocks encode) decoded=$(blocks decode)
for implementation in $(kfecctl list --json |
	jq -r '.implementations[] | select(.state == "usable") | .name'); do
	kfecctl set implementation "$implementation" >/dev/null
	tap_check "$implementation: the answers are rslib's" matches
done
kfecctl set implementation auto >/dev/null
tap_check "encoding is counted" test "$(blocks encode)" -gt "$encoded"
tap_check "decoding is counted" test "$(blocks decode)" -gt "$decoded"

# The kernel's callers come first.
echo 5 >$KNOBS/codes
expected=$(head -n 5 <<<"$expected")
for ((place = 1; place < ${#places[@]}; place++)); do
	echo $place >$KNOBS/place
	tap_check "${places[place]}: the answers are rslib's" matches
done

tap_check "handles share a codec" tee $TEST <<<sharing
tap_check "an interrupt may encode with a handle in use" tee $TEST <<<nesting
tap_check "set-up keeps to the caller's flags" tee $TEST <<<flags
tap_check "what would crash rslib is refused" tee $TEST <<<refusals
if needs "each allocation may fail" $SLEEPING; then
	echo N >$SLEEPING
	tap_check "each allocation may fail" tee $TEST <<<faults
	echo Y >$SLEEPING
fi
tap_check "all unload" rmmod kfec_rslib_test kfec_rslib kfec_test
tap_done
