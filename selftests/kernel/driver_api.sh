#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# A driver calls every usable implementation from every context. kunit.sh goes
# further, on a kernel that has KUnit.
set -uo pipefail

. "$(dirname "$0")/../lib/tap.sh"

places=(task "interrupts off" softirq "hard interrupt")
[[ $(uname -m) != x86_64 ]] || grep -q "User Mode Linux" /proc/cpuinfo ||
	places+=("FPU section" "interrupt of an FPU section")

tap_check "the test module loads" insmod "$KFEC_MODULES/kfec_test.ko"
for implementation in $(kfecctl list --json |
	jq -r '.implementations[] | select(.state == "usable") | .name') auto; do
	tap_check "$implementation: selected" kfecctl set implementation "$implementation"
	for place in "${places[@]}"; do
		tap_check "$implementation: $place" tee /proc/kfec_test_calls <<<"$place"
	done
done
tap_check "the test module unloads" rmmod kfec_test
tap_done
