#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecsim channel: measured damage against theory, formats and refusals.
set -uo pipefail

# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit

python3 -c '
import random
random.seed(1)
data = random.randbytes(255 * 400 + 100)
open("data", "wb").write(data)
open("data5", "wb").write(bytes(b & 31 for b in data))
open("data10", "wb").write(bytes(b & 3 if i % 2 else b for i, b in enumerate(data)))'

# holds INPUT PYTHON OPTION...: the assertions hold for what the channel does.
# They see the files as "sent" and "got", and the JSON summary as "report".
# shellcheck disable=SC2317 # reached through tap_check
holds()
{
	kfecsim channel --json "${@:3}" "$1" out 2>report || { cat report; return 1; }
	python3 -c '
import json, math, statistics, struct, sys
sent, got = open(sys.argv[1], "rb").read(), open("out", "rb").read()
report = json.load(open("report"))
diff = [a ^ b for a, b in zip(sent, got)]
def bits(): return [b >> i & 1 for b in sent for i in range(7, -1, -1)]
def bpsk(db): return math.erfc(math.sqrt(10 ** (db / 10))) / 2
def likely(count, trials, p):
    assert abs(count - trials * p) < 4 * math.sqrt(trials * p * (1 - p)), (count, trials * p)
def flips_are(p, width=8):
    flips = sum(bin(d).count("1") for d in diff)
    assert len(got) == len(sent) and report["bits"] == width * len(sent)
    assert report["bit_errors"] == flips
    assert report["symbol_errors"] == sum(map(bool, diff))
    likely(flips, width * len(sent), p)
def errors_by_block(size):
    return {sum(map(bool, diff[i:i + size])) for i in range(0, len(diff), size)}
exec(sys.argv[2])' "$1" "$2"
}

for db in -2 3 6; do
	tap_check "Es/N0 $db dB gives the error rate of BPSK" \
		holds data "flips_are(bpsk($db))" --esn0 $db --format bits
done
tap_check "Eb/N0 allows for --rate" holds data '
flips_are(bpsk(4 + 10 * math.log10(3 / 4)))
assert report["ebn0_db"] == 4' --ebn0 4 --rate 3/4 --format bits
tap_check "Eb/N0 allows for the rate and the symbols of --code" holds data5 '
flips_are(bpsk(3 + 10 * math.log10(25 / 31)), 5)
assert max(got) == 31' --ebn0 3 --code rs-31-25
tap_check "soft values have the right mean and variance, and no zero" holds data '
assert len(got) == 8 * len(sent) and 0 not in got
levels = [(v if b else -v) / 32 for v, b in zip(struct.unpack(f"{len(got)}b", got), bits())]
assert abs(statistics.fmean(levels) - 1) < 0.005
assert abs(statistics.fmean((v - 1) ** 2 for v in levels) / (0.5 / 10 ** 0.3) - 1) < 0.01
assert report["bit_errors"] == sum(v < 0 for v in levels)' --esn0 3
tap_check "f32 is +-1 without noise" holds data '
assert list(struct.unpack(f"<{8 * len(sent)}f", got)) == [2 * b - 1 for b in bits()]' \
	--esn0 100 --format F32
tap_check "u8 is centred on 128" holds data '
assert list(got) == [160 if b else 96 for b in bits()]' --esn0 100 --format u8

tap_check "the binary symmetric channel" holds data 'flips_are(0.01)' --bsc 0.01
tap_check "it leaves the unused bits of a symbol alone" \
	holds data5 'flips_are(0.2, 5); assert max(got) == 31' --bsc 0.2 --symbol-bits 5
tap_check "probability 1 flips every bit" holds data 'assert set(diff) == {255}' --bsc 1

tap_check "exact errors, in the short last block too, at every position" holds data '
assert errors_by_block(255) == {16} and report["symbol_errors"] == 16 * 401
likely(sum(map(bool, diff[254::255])), 400, 16 / 255)
likely(sum(map(bool, diff[0::255])), 401, 16 / 255)' --errors 16 --code rs-255-223
tap_check "exact errors in two-byte symbols" holds data10 '
diff = [a | b << 8 for a, b in zip(diff[::2], diff[1::2])]
assert errors_by_block(100) == {7} and 512 <= max(diff) < 1024' \
	--errors 7 --block 100 --symbol-bits 10
tap_check "bursts have their length and their mean gap" holds data '
runs = [len(run) for run in bytes(map(bool, diff)).split(b"\0") if run]
assert min(runs[:-1]) == 10 and all(n % 10 == 0 for n in runs[:-1])
bursts = sum(runs) // 10
likely(bursts, diff.count(0) + bursts, 1 / 91)' --burst 10 --gap 90

noise()
{
	kfecsim channel --quiet "$@" | cksum
}

for model in "--esn0 2" "--bsc 0.1" "--errors 3 --block 255" "--burst 300 --gap 500"; do
	read -ra options <<<"$model"
	whole=$(noise "${options[@]}" data)
	tap_equal "$model: the same noise however the input is cut" \
		"$whole" "$(dd if=data bs=97 status=none | noise "${options[@]}")"
	tap_check "$model: another seed gives other noise" \
		test "$whole" != "$(noise "${options[@]}" --seed 2 data)"
done

tap_equal "hex in and out" 00ff5a \
	"$(printf 'FF 00\r\nA5\r\n' | kfecsim channel --quiet --bsc 1 --input-format hex --format hex)"
tap_equal "empty input gives empty output" 0 \
	"$(kfecsim channel --quiet --errors 1 --block 9 </dev/null; echo $?)"

# shellcheck disable=SC2317 # reached through tap_check
survives()
{
	kfecctl encode --code "$2" "$1" | kfecsim channel --code "$2" "${@:3}" |
		kfecctl decode --code "$2" | cmp - "$1"
}

tap_check "RS(31,25) repairs 3 errors a word" survives data5 rs-31-25 --errors 3
tap_check "Viterbi reads the Gaussian channel" survives data conv --ebn0 7
tap_check "Viterbi reads the binary channel" survives data conv --bsc 0.001

# refused TEXT ARGUMENT...
refused()
{
	local message status=0

	message=$(kfecsim channel "${@:2}" 2>&1 >/dev/null </dev/null) || status=$?
	[[ $message != *"$1"* ]] || message=$1
	tap_equal "refused: ${*:2}" "2 $1" "$status $message"
}

refused "exactly one" data
refused "exactly one" --bsc 0.1 --esn0 3
refused twice --bsc 0.1 --bsc 0.2
refused --colour --bsc 0.1 --colour
refused --bsc --bsc
refused --rate --ebn0 3
refused --rate --ebn0 3 --rate 2/1
refused --rate --ebn0 3 --rate 1/0
refused --esn0 --esn0 nan
refused --bsc --bsc 1.5
refused --block --errors 3 --code conv
refused --errors --errors 10 --block 9
refused --gap --burst 5
refused --symbol-bits --bsc 0.1 --symbol-bits 17
refused --format --bsc 0.1 --format wav
refused prim --ebn0 3 --code rs:prim=3
refused "5 bits" --bsc 0.1 --code rs-31-25 data
refused surplus --bsc 0.1 data out surplus
refused data --bsc 0.1 data data
tap_equal "a full disk is a system failure" 3 \
	"$(kfecsim channel --bsc 0.1 data /dev/full 2>/dev/null; echo $?)"

tap_done
