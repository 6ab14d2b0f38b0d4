#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# A driver's named streams, as kfecctl stats and monitor show them.
# shellcheck source=selftests/lib/cell_cases.sh
. selftests/lib/cell_cases.sh
export KFEC_ENGINE=kernel
FEED=/proc/kfec_test_feed
RECEIVER='.streams[] | select(.direction == "decode")'

feed() { dd if="$1" bs=1M status=none >&3; }

await_event() { timeout 10 grep -q "$1" <(tail -s 0.05 --pid "$monitor" -n +1 -f events 2>&1); }

# Prints why the driver could not make this stream.
refusal() { { printf %s "$1" >$FEED; } 2>&1 | sed 's/.*: //'; }

if ! modprobe reed_solomon || ! insmod "$KFEC_MODULES/kfec_test.ko"; then
	echo "Bail out! cannot load the test module"
	exit 1
fi
make_cells
kfecsim channel --quiet --lose-list 6-9,134-138 cells damaged
{ head -c $((48 * 300)) damaged; tail -c +$((48 * 299 + 1)) damaged; } >received
kfecctl profile add video aal1

start_monitor --json --count 1
run decode --code @video received
run stats --json
holds "an application's stream is not listed" out '.streams == []'

exec 3>$FEED
printf 'Uplink @video' >&3
run stats --json
holds "both ends are listed, and the receiver is searching" out '[.streams[] |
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
await_monitor
jq -s . events >out
holds "monitor sees the lock and the failure" out '[.[] | [.event, .name, .locked]] ==
	[["stream-lock", "uplink", true], ["stream-fail", "uplink", true]] and
	.[1].counters.failed == 1'

run stats --json
holds "the receiver's counters" out "$RECEIVER | .locked and (.counters |
	[.cells, .lost, .misinserted, .blocks, .unverified, .failed, .bytes_in, .bytes_out] ==
	[376, 9, 1, 3, 1, 1, 376 * 48, 3 * $BLOCK] and .corrected == 4 * 47)"
holds "the sender's counters" out ".streams[1].counters |
	[.cells, .blocks, .bytes_in] == [384, 3, 3 * $BLOCK]"
tap_check "stats" grep -E '^uplink +decode locked +376 +9 +1 +3 +188 +1 +1 .*fcr=120.* @video$' \
	<(kfecctl stats)
tap_equal "stats --prometheus" '# TYPE kfec_stream_locked gauge
kfec_stream_locked{stream="uplink",direction="decode"} 1
kfec_stream_lost_total{stream="uplink",direction="decode"} 9' \
	"$(kfecctl stats --prometheus | grep -E 'TYPE.*locked|stream_(locked|lost_total).*decode')"

# Forty failures, as fast as they can come, and then the end of the stream.
kfecsim channel --quiet --lose-list 134-138 cells damaged
start_monitor 3>&-
started=${EPOCHREALTIME/./}
for _ in {1..40}; do feed damaged; done
exec 3>&-
allowed=$(((${EPOCHREALTIME/./} - started) / 240000 + 2))
await_event 'failed 41 '
kill "$monitor"
wait "$monitor"
tap_check "events are limited to four a second" test "$(grep -c stream-fail events)" -le $allowed
tap_equal "the last state is not lost" \
	"stream-fail name uplink locked lock_losses 0 failed 41 blocks 123" "$(tail -n 1 events)"

# With a block's marked cell among eight lost, the lock goes until the next mark.
kfecsim channel --quiet --lose-list 128-135 cells damaged
exec 3>$FEED
printf 'shaky aal1' >&3
start_monitor --json 3>&-
head -c $((48 * 150)) damaged >part
feed part
tap_check "monitor sees the lock go" await_event '"lock_losses": 1'
run stats --json
holds "and so does stats" out "$RECEIVER | [.locked, .counters.lock_losses] == [false, 1]"
tail -c +$((48 * 150 + 1)) damaged >part
feed part
exec 3>&-
tap_check "monitor sees it return" await_event '"locked": true.*"lock_losses": 1'
kill "$monitor"
wait "$monitor"

run stats --json
holds "a stream that has ended is not listed" out '.streams == []'
kfecctl profile del video
tap_check "the test module unloads" rmmod kfec_test
tap_done
