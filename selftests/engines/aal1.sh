#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl with aal1's cells: their format, what is repaired, and the ends of a stream.
. "$(dirname "$0")/../lib/kfecctl.sh"

BLOCK=5828

# after OPTION...: decodes what is left of ./cells after that channel.
after()
{
	kfecsim channel --quiet "$@" cells damaged
	run decode --code aal1 --json damaged
}

# restores NAME FILTER OPTION...
restores()
{
	after "${@:3}"
	tap_check "$1: the data is exact" cmp data out
	holds "$1: the summary" err "[.status, .blocks, .failed] == [0, 3, 0] and $2"
}

# flags_second NAME OPTION...
flags_second()
{
	after "${@:2}"
	holds "$1: the block is flagged and keeps its length" err ".status == 1 and
		(.failures | map(del(.cause))) == [{index: 1, offset: $BLOCK, length: $BLOCK}] and
		.bytes_out == 3 * $BLOCK"
	tap_equal "$1: the others are exact" 1 \
		"$(cmp -l data out 2>&1 | awk "{ print int((\$1 - 1) / $BLOCK) }" | uniq)"
}

# Three blocks that all differ.
seq 100000 | head -c $((3 * BLOCK)) >data
kfecctl encode --code aal1 data cells

# The format.
headers=172d3a4e596374
row=$(printf '%02x' {0..123})
for _ in {1..47}; do unhex "$row"; done >rows
run encode --code aal1 rows
xxd -p -c 48 out >lines
tap_equal "the header bytes" "8b$headers$(printf "00$headers%.0s" {1..15})" \
	"$(cut -c1-2 lines | tr -d '\n')"
tap_equal "every row has its parity" "${row}3a682256" \
	"$(sed -E 's/^..(..)\1{46}$/\1/' lines | tr -d '\n')"
tap_equal "a whole block needs no remark" "" "$(<err)"

# Damage.
restores "cells 6 to 9 lost" '[.lost, .unverified, .cells] == [4, 1, 380]' \
	--lose-list 6-9
restores "a loss across a block's edge" '[.lost, .unverified] == [6, 2]' --lose-list 125-130
restores "the last cells lost" '.lost == 2' --lose-list 382,383
restores "two errors a row" '.corrected == 3 * 2 * 47' --row-errors 2
restores "two lost and an error a row" '.lost == 6' \
	--lose-list 7,8,140,255,300,301 --row-errors 1
restores "duplicates" '.misinserted > 0 and .misinserted == .cells - 384' --duplicate 0.02
restores "header bits" '.cells == 384' --header-errors 0.02
flags_second "five lost" --lose-list 134-138
flags_second "eight in a row" --lose-list 134-141

kfecsim channel --quiet --lose-list 6-9 cells damaged
refuses "the summary as text" 0 'cells lost 4, misinserted 0.*unverified 1' \
	decode --code aal1 damaged
run decode --code aal1 --json --erasures 500,501,1000 cells
holds "an erasure spoils its cell" err '[.status, .lost] == [0, 2]'

# A stream's ends.
gives "empty input gives no cells" 0 '' encode --code aal1 /dev/null
gives "no cells give no data" 0 '' decode --code aal1 /dev/null

head -c 100 data >short
refuses "padding is announced" 0 'padded.* 5728 zero bytes' encode --code aal1 short padded
run decode --code aal1 padded
tap_check "the padding is zeros" cmp out <(cat short; head -c 5728 /dev/zero)
for seq in 8 16; do
	kfecctl encode --code aal1:seq=$seq short exact
	gives "seq=$seq keeps the length" 0 "$(hex short)" decode --code aal1:seq=$seq exact
done

tail -c +$((48 * 28 + 1)) cells >late
refuses "a partial first block is announced" 0 'skipped 4800 bytes' decode --code aal1 late
tap_check "and dropped" cmp out <(tail -c $((2 * BLOCK)) data)
head -c $((48 * 50)) late >none
refuses "input with no block" 1 'no block in 2400 bytes' decode --code aal1 none

head -c $((48 * 256 + 20)) cells >torn
refuses "input that ends inside a cell" 2 'cell' decode --code aal1 torn
tap_check "still gives what came before" cmp out <(head -c $((2 * BLOCK)) data)

run show --json aal1
holds "show --json" out '[.cell_bytes, .repairs.cells, .repairs.errors] == [48, 4, 2]'
tap_check "show" grep -q '4 lost cells a block, or 2 wrong bytes' <(kfecctl show aal1)
tap_done
