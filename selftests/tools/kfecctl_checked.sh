#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl's default format and its reports, on the user engine.
. "$(dirname "$0")/../lib/kfecctl.sh"

# A full block of cells: 108 x 40 - 20 bytes of data, and its size on the wire.
DATA=4300
BLOCK=$((128 * 48))

# part FILE FROM [TO]: its bytes from FROM, and before TO.
part() { head -c "${3:--0}" "$1" | tail -c +$(($2 + 1)); }

# written PYTHON: what it gives to write(), with the help of cells_writer.
written()
{
	PYTHONPATH=$selftests/lib python3 -BSc "from cells_writer import *
write = open(1, 'wb', buffering=0).write
$1"
}

seq 20000 >data
run encode --json data coded
holds "the default code is file" err '.spec == "cells:size=4096,data=231,repair=24"'
run decode coded
tap_equal "and decodes in silence" "0 $(cksum <data)" "$status $(cksum <out)$(<err)"
gives "an empty file" 0 '' decode <(kfecctl encode /dev/null)
refuses "empty input" 1 'cut to nothing' decode /dev/null
run decode <(cat coded data)
tap_equal "junk after the end is ignored" "0 $(cksum <data)" "$status $(cksum <out)"
says "and counted" 0 "skipped $(wc -c <data) bytes that are in no cell"

echo precious >old
kfecctl encode --code rs-255-223 data bare
refuses "a bare file" 1 'no cells.* --code rs-255-223$' decode bare old
tap_equal "gets one message, and OUT is kept" "1 precious" "$(wc -l <err) $(<old)"
refuses "a file that is not coded" 1 'no cells' decode data new
tap_equal "gets one message, and no OUT" 1 "$(wc -l <err; compgen -G new)"
run decode --json bare old
holds "in JSON" err '.suggestion.spec == "rs-255-223" and .discarded and .status == 1'
for code in rs-255-223 aal1 conv ccsds; do
	run decode --code $code coded
	tap_equal "a protected file given to $code" 1 "$(grep -c 'with no --code$' err)"
done
run show --json file
holds "show" out '.checked and .cell_bytes == 4096 and .repairs.burst == 22 * 4096'
yes | head -c 1M >long
kfecctl encode long long.fec
for at in 8192 8195 9000; do
	run decode <(part long.fec 0 $at; part long.fec $((at + 22 * 4096)))
	tap_check "that burst is repaired at $at" cmp out long
done

# reports NAME PATTERN FAILURES: what is said of ./damaged, as text and as JSON.
reports()
{
	refuses "$1" 1 "$2" decode damaged
	run decode --json damaged
	holds "$1, in JSON" err "[.failures[] | [.cause, .index, .input_offset, .offset, .length]] == $3"
}

at=$((2 * BLOCK))
offset=$((2 * DATA))
kfecctl encode --code cells data line
part line $at >damaged
reports "a missing start" 'start is missing.* block 2, at input byte 0 and output byte 0' \
	'[["start", 0, 0, 0, 0]]'
{ part line 0 $at; part line $((5 * BLOCK)); } >damaged
reports "a gap" "gap of 3 blocks before input byte $at: output bytes $offset-$((5 * DATA - 1))" \
	"[[\"gap\", 2, $at, $offset, $((3 * DATA))]]"
tap_check "what follows keeps its offset" cmp -i $((5 * DATA)) out data
part line 0 $at >damaged
reports "a missing end" "end is missing.* input byte $at and output byte $offset" \
	"[[\"cut\", 2, $at, $offset, 0]]"
rev data | kfecctl encode --code cells >>damaged
reports "a restart" "restart.* block 0, at input byte $at and output byte $offset" \
	"[[\"restart\", 0, $at, $offset, 0]]"

kfecsim channel --quiet --lose-list 266-285,296-305 line damaged
reports "a block past repair" \
	"block 2 is past repair.* $offset-$((3 * DATA - 1)), $((DATA - 1200)) arrived.* 1200 are zeros" \
	"[[\"none\", 2, $at, $offset, $DATA]]"
holds "with the ranges that arrived" err \
	"[.failures[0].arrived[] | .offset - $offset, .length] == [0, 400, 1200, 400, 2000, 2300]"

written '
for number in range(3):
    for index in range(2):
        head = (2 << 46 | 47 << 31 | number << 24 | 1 << 16 | 1 << 8 | index).to_bytes(6, "big")
        write(with_check(head) + bytes(40))' >damaged
refuses "a later version" 1 'version 2 need a later kfec.* input byte 0' decode damaged
tap_equal "is named once" 1 "$(grep -c version err)"

yes | head -c 8M | kfecctl encode >large
run decode <(head -c $((255 * 4096)) large; tail -c 1M large) holed
tap_equal "a long gap is a hole" "1 $((8 << 20)) 1" \
	"$status $(stat -c %s holed) $(($(du -k holed | cut -f1) < 4096))"

# Wrong bytes in one row of 20 cells, which is too many unless their places are known.
ranges=()
cp line damaged
for cell in {1..20}; do
	printf X | dd of=damaged bs=1 seek=$((cell * 96 + 20)) conv=notrunc status=none
	ranges+=($((cell * 96 + 20)))
done
refuses "errors past repair" 1 'block 0 is past repair' decode damaged
tap_check "are repaired as erasures" cmp data <(kfecctl decode --erasures "${ranges[*]}" damaged)
{
	printf '# Mapfile. Created by GNU ddrescue version 1.27\n0x00000000 + 1\n0x0 0x74 +\n'
	for cell in "${ranges[@]}"; do
		printf '%#x 0x1 -\n%#x 0x5f +\n' "$cell" $((cell + 1))
	done
	printf '0x7f4 %#x +\n' $(($(wc -c <line) - 0x7f4))
} >map
tap_check "or by a ddrescue map" cmp data <(kfecctl decode --erasures-file map damaged)

# across GAP: an empty first block, and an empty last one at that offset. They need no repair.
across()
{
	written "writer = Writer()
write(writer.block(b'', 48, 1))
writer.number, writer.offset = 1000, $1
write(writer.block(b'', 48, 1, last=True))"
}

refuses "the longest gap is filled" 1 'bytes 0-2147483647 are zeros' \
	decode <(across $((1 << 31))) /dev/null
refuses "a longer one is not" 1 'gap of 999 blocks.* not filled' decode <(across $(((1 << 31) + 1)))
tap_done
