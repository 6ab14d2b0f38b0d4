#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The README's file example, through the module, on a real recording with each kind of damage.
. "$(dirname "$0")/../lib/module.sh"

needs "a real recording" "$captures" || tap_done
needs "the README's commands" "$top/README.md" || tap_done

# The README's own commands, with our files in the place of its.
read -ra encode < <(sed -n 's|^    \(kfecctl encode.*\) README.md /tmp/coded$|\1|p' "$top/README.md")
read -ra decode < <(sed -n 's|^    \(kfecctl decode.*\) /tmp/coded . cmp.*|\1|p' "$top/README.md")

# damage PERL: makes ./damaged from ./coded, which is in $_. @runs has where each run of
# 64 KiB starts, last first: one at each end, and 1 MiB or more between neighbours.
damage()
{
	perl -0777 -pe 'srand 1; $run = 65536; $noise = pack "N*", map { rand 2**32 } 1 .. $run / 4;
		@runs = (length() - $run, 2 * (2**20 + $run) + 777, 2**20 + $run + 1, 0);'"$1" \
		coded >damaged
}

# restores NAME [IN]
restores()
{
	rm -f restored
	"${decode[@]}" --json "${2:-damaged}" restored 2>err
	tap_equal "$1" "0 kernel" "$? $(jq -r .engine err)$(cmp recording restored 2>&1)"
}

cat "$captures"/*.s8 "$captures"/meteor-m2-2.s8 >recording
size=$(wc -c <recording)
"${encode[@]}" recording coded
tap_check "over 3 MiB grows by at most 12% and 96 KiB" \
	test "$size" -gt $((3 << 20)) -a "$(wc -c <coded)" -le $((size * 112 / 100 + 98304))

# shellcheck disable=SC2016 # the variables are Perl's
while IFS='|' read -r name edit; do
	damage "$edit"
	restores "$name"
done <<'END'
runs of zeros|for $at (@runs) { substr($_, $at, $run) = "\0" x $run }
runs of noise|for $at (@runs) { substr($_, $at, $run) = $noise }
dropped runs|for $at (@runs) { substr($_, $at, $run) = "" }
inserted runs|$runs[0] = length; for $at (@runs) { substr($_, $at, 0) = $noise }
repeated runs|for $at (@runs) { substr($_, $at, 0) = substr $_, $at, $run }
1,000 bad bytes a MiB|for $i (1 .. length() * 1000 / 2**20) { vec($_, rand length, 8) ^= 1 + rand 255 }
padding|$_ .= "\0" x 100000
END

if has_device_mapper; then
	with_bad_sectors coded 128 "0 2177 4355 $(($(wc -c <coded) / 512 - 128))" \
		restores "unreadable runs" $BAD_DISK
	holds "are named" err '[.unreadable[].length] == [65536, 65536, 65536, 65536]'
else
	tap_skip "unreadable runs" "this kernel has no device mapper"
fi

# Cells 300-363 of the file are cells 45-108 of block 1. Each holds 4088 bytes of data.
block=$((231 * 4088 - 20))
# shellcheck disable=SC2016 # as above
damage 'substr($_, 300 * 4096, 4 * $run) = ""'
"${decode[@]}" --json damaged restored 2>err
holds "past repair exits 1 with the range" err \
	".status == 1 and [.failures[] | .index, .offset, .length] == [1, $block, $block] and
	 .failures[0].arrived == [{offset: $block, length: (45 * 4088)},
		{offset: ($block + 109 * 4088), length: ($block - 109 * 4088)}]"
tap_check "and the rest is right" cmp restored <(head -c $((block + 45 * 4088)) recording
	head -c $((64 * 4088)) /dev/zero; tail -c +$((block + 109 * 4088 + 1)) recording)
: >damaged
"${decode[@]}" --json damaged restored 2>err
holds "cut to nothing exits 1" err '.status == 1 and .failures[0].cause == "cut"'

cp -f "$captures/meteor-m2.s8" recording
size=$(wc -c <recording)
"${encode[@]}" recording coded
tap_check "a small one grows by at most 12% and 24 KiB" \
	test "$(wc -c <coded)" -le $((size * 112 / 100 + 24576))
lost=
for ((sector = 0; sector < $(wc -c <coded) / 4096; sector++)); do
	cp coded damaged
	dd if=/dev/zero of=damaged bs=4096 seek=$sector count=1 conv=notrunc status=none
	"${decode[@]}" damaged out 2>err && cmp -s out recording || lost+=" $sector"
done
tap_equal "and survives the loss of any sector" "" "$lost"
tap_done
