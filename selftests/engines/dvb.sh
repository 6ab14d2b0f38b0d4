#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The dvb-s chain through kfecctl.
. "$(dirname "$0")/../lib/kfecctl.sh"

# What GNU Radio 3.10.5.1 (gr-dtv) sends for ./packets: dvbt_energy_dispersal,
# dvbt_reed_solomon_enc, dvbt_convolutional_interleaver and dvbt_inner_coder for
# QPSK, which DVB-T shares with DVB-S. Rate, bytes of packed bits, SHA-256.
PEER='1/2 48384 6aed1d8db337f40736872dc91ac7174abc6d299607365919deacc614c56c45b9
2/3 36288 2cc91e76005a7cb181b90d5a20b65879794089890c1ef616ceaebcc352226bf9
3/4 31752 7012c5ac35e85507bb4a026328c169a4f7e17f6f7f441e13d476e2d683771e67
5/6 28728 1bd5f0700779b59a73fc7553027da32fa3e87c976695088a1df96d2a97998b0f
7/8 27216 008bfc537a8c80387e5b952173f59d8855b86f6783a79039cba40e174e96aae2'

python3 -c 'import hashlib, sys
for i in range(128):
    sys.stdout.buffer.write(b"\x47" + hashlib.shake_128(b"%d" % i).digest(187))' >packets

while read -r rate len digest; do
	kfecctl encode --code "dvb-s:rate=$rate" packets bits
	tap_equal "rate $rate is sent as GNU Radio sends it" "$digest  -" \
		"$(head -c "$len" bits | sha256sum)"
	kfecsim channel --quiet --code "dvb-s:rate=$rate" --ebn0 5.5 bits soft
	run decode --code dvb-s:rate=auto --invert soft
	tap_check "rate $rate is found, inverted and in noise" cmp packets out
done <<<"$PEER"

# spoiled COUNT: decodes null packets, the first with COUNT bytes inverted from byte 10.
spoiled()
{
	kfecctl encode --code dvb-s --format s8 nulls | kfecctl decode --code conv 2>err |
		perl -0777 -spe 'for $i (10 .. 9 + $n) { vec($_, $i + $i % 12 * 204, 8) ^= 0xff }' \
			-- -n="$1" | kfecctl encode --code conv --format s8 >soft
	run decode --code dvb-s --json soft
}

for _ in {1..16}; do
	printf 471fff10
	printf '%0368d' 0 | tr 0 f
done | xxd -r -p >nulls
spoiled 8
tap_check "eight wrong bytes are repaired" cmp nulls out
holds "and counted" err '[.status, .blocks, .corrected, .failed] == [0, 16, 8, 0]'
spoiled 9
tap_equal "nine set the transport error bit" 479fff10 "$(hex -l 4 out)"
holds "and fail" err '[.status, .blocks, .failed] == [1, 16, 1]'

kfecctl encode --code dvb-s packets bits
{ head -c 20000 bits; tail -c +21001 bits; } >shorter
run decode --code dvb-s --json --format bits shorter
holds "a cut is named as a gap" err '[.status, .failed, .gaps, .cause] == [1, 1, 1, "gap"] and
	.ok >= 114 and .ok <= 115 and .missing >= 11'
tap_check "later packets are exact" \
	cmp <(tail -c $((76 * 188)) packets) <(tail -c $((76 * 188)) out)
run decode --code dvb-s --format bits shorter
says "the summary names it too" 1 ' 1 failed \(1 gap, about 1[12] missing\).*cause is a slip'
run decode --code dvb-s --format bits < <(cat bits bits)
says "two whole transmissions have no gap" 0 'frames 256 good, 0 failed'

# stops_after_two NAME PATTERN: what the encoder must do with ./bad.
stops_after_two()
{
	refuses "$1 is refused" 2 "$2" encode --code dvb-s bad
	tap_check "the packets before $1 are flushed" \
		cmp <(head -c 376 packets) <(kfecctl decode --code dvb-s --format bits out 2>err)
}

head -c 400 packets >bad
stops_after_two "a partial packet" 'partial packet at offset 376'
{ head -c 376 packets; printf 'H%0187d' 0; } >bad
stops_after_two "a wrong sync byte" 'offset 376 starts with 0x48'
refuses "rate=auto does not encode" 2 'rate=auto' encode --code dvb-s:rate=auto packets
gives "no packets give no signal" 0 "" encode --code dvb-s /dev/null

on_user_engine || rates_agree --code dvb-s --ebn0 2
tap_done
