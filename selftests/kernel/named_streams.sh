#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# A driver's named streams, as kfecctl stats and monitor show them.
. "$(dirname "$0")/../lib/module.sh"
BLOCK=5828 # bytes of data in a block of aal1
FEED=/proc/kfec_test_feed
RECEIVER='.streams[] | select(.direction == "decode")'

open_stream() { exec 3>$FEED && printf %s "$1" >&3; }
feed() { dd if="$1" bs=1M status=none >&3; }

# Prints why the driver could not make this stream.
refusal() { { printf %s "$1" >$FEED; } 2>&1 | sed 's/.*: //'; }

if ! insmod "$KFEC_MODULES/kfec_test.ko"; then
	echo "Bail out! cannot load the test module"
	exit 1
fi
seq 100000 | head -c $((3 * BLOCK)) >data
kfecctl encode --code aal1 data cells
kfecsim channel --quiet --lose-list 6-9,134-138 cells damaged
{ head -c $((48 * 300)) damaged; tail -c +$((48 * 299 + 1)) damaged; } >received
kfecctl profile add video aal1

start_monitor --json --count 1
run decode --code @video received
stats_hold "an application's stream is not listed" '.streams == []'

open_stream 'Uplink @video'
stats_hold "both ends are listed, and the receiver is searching" '[.streams[] |
	[.name, .direction, .profile, .locked, .counters.cells, .spec[:12]]] == [
	["uplink", "decode", "video", false, 0, "aal1:fcr=120"],
	["uplink", "encode", "video", null, 0, "aal1:fcr=120"]]'
tap_equal "a name that is taken" "File exists" "$(refusal 'uplink aal1')"
tap_equal "a profile that is missing" "No such file or directory" "$(refusal 'other @audio')"

kfecctl profile add --replace video aal1:fcr=1
await_monitor
tap_equal "an application's failures are no event" profile-add "$(jq -r .event events)"

start_monitor --json --count 2 3>&-
tap_check "the driver takes cells in an interrupt" feed received
# At once, as the lock lasts five seconds.
kfecctl stats --json >stats.json &
kfecctl stats >stats.txt &
kfecctl stats --prometheus >stats.prom
await_monitor
wait
jq -s . events >out
holds "monitor sees the lock and the failure" out '[.[] | [.event, .name, .locked]] ==
	[["stream-lock", "uplink", true], ["stream-fail", "uplink", true]] and
	.[1].counters.failed == 1'

holds "the receiver's counters" stats.json "$RECEIVER | .locked and (.counters |
	[.cells, .lost, .misinserted, .blocks, .unverified, .failed, .bytes_in, .bytes_out] ==
	[376, 9, 1, 3, 1, 1, 376 * 48, 3 * $BLOCK] and .corrected == 4 * 47)"
holds "the sender's counters" stats.json ".streams[1].counters |
	[.cells, .blocks, .bytes_in] == [384, 3, 3 * $BLOCK]"
tap_check "stats" grep -E '^uplink +decode locked +376 +9 +1 +3 +188 +1 +1 .*fcr=120.* @video\b' \
	stats.txt
tap_equal "stats --prometheus" '# TYPE kfec_stream_locked gauge
kfec_stream_locked{stream="uplink",direction="decode"} 1
kfec_stream_lost_total{stream="uplink",direction="decode"} 9' \
	"$(grep -E 'TYPE.*locked|stream_(locked|lost_total).*decode' stats.prom)"

exec 4>$FEED
printf 'dying aal1' >&4
start_monitor 3>&- 4>&-
feed cells 3>&4
tap_check "a stream whose input stops loses its lock" await_event 'dying searching lock_losses 1 '
stats_hold "in stats too" "[$RECEIVER | [.locked, .counters.lock_losses]] == [[false, 1], [false, 1]]"
feed cells 3>&4
exec 4>&-
tap_check "and regains it with more" await_event 'dying locked lock_losses 1 '
stop_monitor

# Forty failures, as fast as they can come, and then the end of the stream.
kfecsim channel --quiet --lose-list 134-138 cells damaged
start_monitor 3>&-
started=${EPOCHREALTIME/./}
for _ in {1..40}; do feed damaged; done
exec 3>&-
allowed=$(((${EPOCHREALTIME/./} - started) / 240000 + 2))
await_event 'failed 41 '
stop_monitor
tap_check "events are limited to four a second" test "$(grep -c stream-fail events)" -le $allowed
tap_equal "the last state is not lost" \
	"stream-fail name uplink locked lock_losses 1 failed 41 blocks 123" \
	"$(tail -n 1 events | sed 's/ time .*//')"

# With a block's marked cell among eight lost, the lock goes until the next mark.
kfecsim channel --quiet --lose-list 128-135 cells damaged
open_stream 'shaky aal1'
start_monitor --json 3>&-
head -c $((48 * 150)) damaged >part
feed part
tap_check "monitor sees the lock go" await_event '"lock_losses": 1'
stats_hold "and so does stats" "$RECEIVER | [.locked, .counters.lock_losses] == [false, 1]"
tail -c +$((48 * 150 + 1)) damaged >part
feed part
exec 3>&-
tap_check "monitor sees it return" await_event '"locked": true.*"lock_losses": 1'
stop_monitor

# One byte is dropped in the second block, and the rest are cut to whole cells.
kfecctl encode --code aal1:cell=45,seq=16 data wide
for coded in 'cells aal1' 'wide aal1:cell=45,seq=16'; do
	open_stream "slipping ${coded#* }"
	start_monitor --json 3>&-
	{ head -c 7000 "${coded% *}"; tail -c +7002 "${coded% *}"; } | head -c $((48 * 380)) >part
	feed part
	stats_hold "${coded#* }: a slip loses the lock" \
		"$RECEIVER | [.locked, .counters.lock_losses] == [false, 1]"
	tap_check "${coded#* }: and monitor sees that" await_event '"locked": false'
	exec 3>&-
	stop_monitor
done

# Seven full blocks of cells. The second lacks 5 cells and the third 25, and two are missing.
seq 100000 | head -c $((7 * 4300)) | kfecctl encode --code cells >checked
cells_at() { dd if=checked bs=48 skip="$1" count=$(($2 - $1)) status=none; }
{ cells_at 0 140; cells_at 145 270; cells_at 295 384; cells_at 640 896; } >part
kfecctl profile add line cells
open_stream 'checked @line'
feed part
stats_hold "the counters of a stream of cells" "$RECEIVER | .locked and (.counters |
	[.cells, .lost, .blocks, .unverified, .failed, .bytes_in, .bytes_out] ==
	[610, 30, 7, 0, 3, 610 * 48, 5 * 4300])"
holds "its profile counts each block of a gap" out '.profiles[] | select(.name == "line") |
	.decode | [.blocks, .failed, .bytes_out] == [7, 3, 5 * 4300]'
exec 3>&-
kfecctl profile del line

stats_hold "a stream that has ended is not listed" '.streams == []'
kfecctl profile del video
tap_check "the test module unloads" rmmod kfec_test
tap_done
