#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Drivers' streams while an administrator adds, replaces and deletes their profile.
. "$(dirname "$0")/../lib/module.sh"
SENDER='.streams[] | select(.direction == "encode")'

open_stream() { exec 3>"/proc/kfec_test_$1" && printf %s "$2" >&3; }
refusal() { { printf %s "$1" >/proc/kfec_test_loop; } 2>&1 | sed 's/.*: //'; }
replace() { kfecctl profile add --replace line "$1"; }

# send BYTES [LOST]: with 0 bytes, all that is under way.
send() { printf '%s %s' "$1" "${2-0}" >&3; }
send_whole() { send "$@" && send 0 "${2-0}"; }

# both_ends NAME FILTER
both_ends() { stats_hold "$1" "(.streams | length == 2) and all(.streams[]; $2)"; }

sent_cells() { kfecctl stats --json | jq "$SENDER | .counters.cells"; }

# sends_cells NAME COUNT BYTES [LOST]
sends_cells()
{
	local before

	before=$(sent_cells)
	tap_check "$1: the bytes arrive" send_whole "${@:3}"
	tap_equal "$1: in $2 cells" "$2" $(($(sent_cells) - before))
}

if ! insmod "$KFEC_MODULES/kfec_test.ko"; then
	echo "Bail out! cannot load the test module"
	exit 1
fi

# A block of DATA cells holds 40 * DATA - 20 bytes.
tap_equal "a missing profile" "No such file or directory" "$(refusal 'a @line')"
open_stream loop 'uplink @line//cells:data=10,repair=2'
both_ends "an interim spec serves for it" '.interim and (.outdated | not) and .profile == "line" and
	.spec == "cells:size=48,data=10,repair=2"'
sends_cells "interim" 36 $((3 * 380)) 2

start_monitor --json 3>&-
kfecctl profile add line cells:data=20,repair=8
await_event stream-code
stop_monitor
jq -s . events >out
holds "the profile appears" out '[.[] | [.event, .spec]] |
	map(select(.[0] != "stream-lock")) | .[:2] == (["profile-add", "stream-code"] |
	map([., "cells:size=48,data=20,repair=8"]))'
both_ends "both ends have it" '(.interim or .outdated | not) and (.spec | test("data=20"))'
sends_cells "profile" 56 $((2 * 780)) 8
stats_hold "the stream's counters go on, and the profile's begin" "
	[.streams[].counters.blocks] == [5, 5] and (.profiles[] | select(.name == \"line\") |
	[.encode.bytes_in, .decode.bytes_out] == [1560, 1560])"
tap_equal "a bad interim spec is refused though the profile exists" "Invalid argument" \
	"$(refusal 'a @line//cells:repair=0')"

before=$(sent_cells)
send 800
replace cells:data=191,repair=64
tap_check "a change with one block half sent and one begun" send_whole $((760 + 7620))
tap_equal "takes effect with the next" $((2 * 28 + 255)) $(($(sent_cells) - before))
sends_cells "the largest code" 255 7620 64

while read -r spec reason; do
	start_monitor --json 3>&-
	replace "$spec"
	tap_check "$spec: an event says why not" await_event "\"reason\": \".*$reason"
	stop_monitor
	both_ends "$spec: outdated" '.outdated and (.spec | test("size=48,data=191"))'
	sends_cells "$spec" 255 7620 64
done <<END
cells:size=64 have 48 bytes
aal1 from cells to aal1
rs from cells to rs
END
replace cells:data=1,repair=1
both_ends "a usable profile ends that" '(.outdated or .reason | not) and (.spec | test("data=1,"))'
sends_cells "the smallest code" 10 100

kfecctl profile del line
both_ends "a deletion does not bring back the interim spec" '.outdated and (.interim | not) and
	(.reason | test("no profile")) and (.spec | test("data=1,"))'
sends_cells "deleted" 10 100
kfecctl profile add line cells:data=1,repair=1
send_whole 100
stats_hold "a profile that is made again counts anew" '(any(.streams[]; .outdated) | not) and
	(.profiles[] | select(.name == "line") | [.encode.blocks, .decode.blocks] == [5, 5])'

# The line loses two cells of each block, which all of these repair.
replace cells:repair=2
(while [ ! -e stop ]; do send 3001 2 || exit; done) &
traffic=$!
for shape in 3,2 253,2 30,64 108,20 2,25 191,64 7,24 60,3; do
	replace "cells:data=${shape%,*},repair=${shape#*,}"
done
touch stop
wait $traffic
tap_equal "changes under traffic" 0 $?
tap_check "lose nothing" send 0 2
stats_hold "and the counters agree" '[.streams[].counters] | .[0].failed == 0 and
	.[0].bytes_out == .[1].bytes_in and .[0].blocks == .[1].blocks'
exec 3>&-

replace cells:data=10,repair=2
open_stream loop 'keyed @line:repair=6'
replace cells:data=30,repair=2
sends_cells "a spec's own keys outlast a change" 36 1180 6
replace cells:data=253,repair=2
both_ends "and may not fit the profile" '.outdated and (.reason | test("data=253,repair=6"))'
exec 3>&-

replace cells:data=10,repair=2
open_stream loop '- @line'
replace cells:data=10,repair=9
tap_check "an unnamed sender follows too" send_whole 380 9
exec 3>&-

replace aal1
open_stream feed 'atm @line'
replace aal1:fcr=1
both_ends "aal1 keeps its code" '.outdated and (.spec | test("fcr=120"))'
replace aal1
both_ends "and is up to date once the profile changes back" '.outdated | not'
exec 3>&-

replace ccsds
open_stream radio @line
replace ccsds:depth=2
stats_hold "a radio stream is marked" '.streams[0] | .outdated and (.spec | test("depth=1"))'
exec 3>&-
replace cells
open_stream radio @line
replace cells:size=100
stats_hold "a decoder that takes any cells is not" '.streams[0] | .name == "radio" and
	(.outdated | not)'
exec 3>&-

# The second of three blocks is missing whole.
seq 100000 | head -c $((3 * 4300)) | kfecctl encode --code cells >checked
{ head -c $((128 * 48)) checked; tail -c +$((256 * 48 + 1)) checked; } >part
open_stream feed 'gapped cells'
start_monitor --json 3>&-
dd if=part bs=1M status=none >&3
tap_check "a gap is counted, and is an event" await_event '"stream-fail".*"failed": 1\b'
stop_monitor
exec 3>&-

kfecctl profile del line
tap_check "the test module unloads" rmmod kfec_test
tap_done
