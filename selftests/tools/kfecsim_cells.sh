#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecsim channel on cells: what it did is counted again from its output.
# shellcheck source=selftests/lib/kfecctl.sh
. selftests/lib/kfecctl.sh

python3 -c '
import random
random.seed(1)
open("cells", "wb").write(random.randbytes(48 * 128 * 40))'

# does PYTHON OPTION...: "order" has each cell's number in the input, or None.
# shellcheck disable=SC2317 # reached through tap_check
does()
{
	kfecsim channel --json "${@:2}" cells out 2>report || { cat report; return 1; }
	python3 -c '
import json, math, sys
def cells(name):
    data = open(name, "rb").read()
    return [data[i:i + 48] for i in range(0, len(data), 48)]
sent, got, report = cells("cells"), cells("out"), json.load(open("report"))
number = {cell: i for i, cell in enumerate(sent)}
order, everything = [number.get(cell) for cell in got], list(range(len(sent)))
lost = sorted(set(everything) - set(order))
def likely(count, p):
    return abs(count - len(sent) * p) < 4 * math.sqrt(len(sent) * p)
assert (report["cells_in"], report["cells_out"]) == (len(sent), len(got))
exec(sys.argv[1])' "$1"
}

tap_check "random loss" does 'assert report["lost"] == len(lost) and likely(len(lost), 0.05)
assert order == sorted(order)' --lose 0.05
tap_check "bursts" does 'assert report["lost"] == len(lost) > 50
assert all(set(range(i, i + 7)) <= set(lost) for i in lost[:-7] if i - 1 not in lost)' \
	--lose 0.005 --lose-burst 7
tap_check "exactly four a block" does 'assert len({i % 128 for i in lost}) > 64
assert [i // 128 for i in lost] == sorted(4 * list(range(40)))' --lose-per-block 4
tap_check "a list" does 'assert lost == [0, 6, 7, 8, 9, 5119]' --lose-list '5119, 6-9;0,7'
tap_check "strays" does 'assert [i for i in order if i is not None] == everything
assert report["inserted"] == order.count(None) and likely(report["inserted"], 0.1)' --insert 0.1
tap_check "duplicates" does 'assert order == sorted(order) and not lost
assert report["duplicated"] == len(got) - len(sent) and likely(report["duplicated"], 0.1)' \
	--duplicate 0.1
tap_check "reordering" does 'assert sorted(order) == everything
assert max(abs(i - j) for i, j in enumerate(order)) == 1
assert report["reordered"] == sum(i > j for i, j in enumerate(order)) > 300' --reorder 0.1
tap_check "exactly two errors a row" does 'assert report["byte_errors"] == 2 * 47 * 40
for start in range(0, len(sent), 128):
    wrong = [sum(sent[i][row] != got[i][row] for i in range(start, start + 128))
             for row in range(48)]
    assert wrong == [0] + 47 * [2]' --row-errors 2
tap_check "header bits" does 'assert all(a[1:] == b[1:] for a, b in zip(sent, got))
flips = [bin(a[0] ^ b[0]).count("1") for a, b in zip(sent, got) if a != b]
assert flips == [2] * report["header_errors"] and likely(len(flips), 0.1)' \
	--header-errors 0.1 --header-bits 2

mixed() { kfecsim channel --quiet --lose 0.1 --insert 1 --duplicate 1 --reorder 0.1 "$@" | cksum; }
tap_equal "the seed alone decides" "$(mixed cells)" "$(dd bs=1001 status=none <cells | mixed)"
tap_check "another seed differs" test "$(mixed cells)" != "$(mixed --seed 2 cells)"

seq 50000 >data
kfecctl encode --engine user --code cells data checked
kfecsim channel --quiet --row-errors 2 checked out
tap_equal "the headers of checked cells are no row" "$(seq -s ' ' 8 47)" \
	"$(cmp -l checked out | awk '{ print ($1 - 1) % 48 }' | sort -nu | xargs)"
kfecsim channel --quiet --lose-per-block 4 --duplicate 0.01 checked out
tap_check "checked cells need no --code" cmp data <(kfecctl decode --engine user out)
kfecctl encode --engine user data | kfecsim channel --quiet --code file --lose 0.03 >out
tap_check "a file loses whole cells" cmp data <(kfecctl decode --engine user out)
for code in cells file; do
	kfecsim bench --engine user --code $code --lose 4 --seconds 0 --json >out
	holds "bench of $code" out '.lost == 4 and .bit_error_rate == 0'
done
kfecsim ber --engine user --code cells --ebn0 0,5,13 --bits 1 --json >out
holds "ber of cells flags every error, and counts what arrived" out '.curves[0].points |
	map(.unflagged, .lost, .fer) == [0, 0, 1, 0, 0, 1, 0, 0, 0] and .[1].ber < 0.3'

head -c 100 cells | kfecsim channel --lose 0 >out 2>err
tap_equal "a torn cell exits 2 after the whole ones" "2 96" "${PIPESTATUS[1]} $(wc -c <out)"
for options in "--lose 2" "--lose 0.1 --code rs" "--lose 0.1 --bsc 0.1" "--lose-burst 3" \
	"--lose-per-block 129" "--lose-list 9-6" "--lose-list 5120" "--header-bits 1" \
	"--header-errors 1 --header-bits 9"; do
	read -ra words <<<"$options"
	tap_equal "refused: $options" 2 "$(kfecsim channel "${words[@]}" cells out 2>err; echo $?)"
done
tap_done
