#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecsim bench: its reports and refusals. The speeds themselves are not judged.
set -uo pipefail

# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh

# reports FILTER OPTION...
# shellcheck disable=SC2317 # reached through tap_check
reports()
{
	kfecsim bench --json --seconds 0 --size "${size:-2000}" "${@:2}" |
		jq -e ".engine == \"user\" and ([.mbit_per_s[] | select(. > 0)] | length) == 3 and $1"
}

tap_check "whole words, each with all the errors it can take" \
	reports '.size == 9 * 223 and .errors == 16 and .bit_error_rate == 0' --code rs-255-223
tap_check "small symbols" reports '.errors == 2' --code rs-31-25 --errors 2
tap_check "wide, interleaved symbols" \
	reports '.size == 3 * 2 * 400 and .errors == 10' --code rs:n=420,k=400,poly=0x409,depth=3
tap_check "soft values, with the error rate that remains" \
	reports '.ebn0_db == 1 and .bit_error_rate > 0.01 and .bit_error_rate < 0.1' \
	--code conv --ebn0 1
tap_check "cells with errors" reports '[.size, .errors, .lost] == [5828, 2, 0]' --code aal1
size=50000 tap_check "cells lost" reports '[.errors, .lost] == [0, 4]' --code aal1 --lose 4
KFEC_IMPLEMENTATION=scalar tap_check "the implementation is named" \
	reports '.implementation == "scalar"' --code conv:rate=3/4,len=100
tap_equal "the table has three rates" 3 \
	"$(kfecsim bench --code rs --seconds 0 --size 1 | grep -c '[0-9] Mbit/s')"

started=$SECONDS
kfecsim bench --code rs --seconds 1.7 --size 2000 >/dev/null
tap_check "a measurement lasts as long as was asked" test $((SECONDS - started)) -ge 5

for options in "" "--code rs --errors 17" "--code rs --ebn0 3" "--code conv --errors 1" \
	"--code rs --size 0" "--code rs --engine gpu" "--code turbo" "--code rs --lose 1" \
	"--code aal1 --lose 5" "--code aal1 --lose 2 --errors 2"; do
	read -ra words <<<"$options"
	tap_equal "refused: bench $options" 2 "$(kfecsim bench "${words[@]}" 2>/dev/null; echo $?)"
done

tap_done
