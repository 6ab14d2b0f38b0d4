#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# What becomes of OUT when a run fails or is stopped, and who may read it.
. "$(dirname "$0")/../lib/kfecctl.sh"

RS="rs-255-223"
umask 022
seq 3000 | head -c $((223 * 50)) >data
kfecctl encode --code $RS data coded
mkdir to

# keeps NAME STATUS ARGUMENT...: the run leaves an existing OUT, and nothing beside it.
keeps()
{
	echo precious >to/old
	run "${@:3}" to/old
	tap_equal "$1" "$2 precious old" "$status $(head -c 20 to/old) $(ls -A to)"
}

keeps "IN and OUT swapped" 1 decode --code $RS data
says "and it says so" 1 'to/old is kept as it was, since no block was ok'
tar cf archive data
keeps "a tar file's zero words vouch for nothing" 1 decode --code $RS --json archive
holds "JSON says so too" err .discarded
refuses "its zeros are not taken for a wipe" 1 'not coded at all' decode --code $RS archive
keeps "nor do unverified ones" 1 decode --code $RS <(head -c 25500 /dev/zero; cat data)
keeps "an empty input" 0 decode --code $RS /dev/null
says "is named" 0 'kept as it was, since the input gave no block'
run decode --code $RS /dev/null nothing
tap_equal "but makes a new file" "0 0" "$status $(wc -c <nothing)"
keeps "an input too short for a block" 1 decode --code conv <(unhex 9c35e217)
keeps "no frame is found" 1 decode --code ccsds coded
keeps "a spec that cannot encode" 2 encode --code dvb-s:rate=auto data
keeps "input that is refused halfway" 2 encode --code rs-31-25 <(head -c 999 /dev/zero; echo x)
tr -c '\0-\37' '\1' <data | kfecctl encode --code rs-31-25 >narrow
keeps "and so after blocks that were ok" 2 decode --code rs-31-25 <(cat narrow; printf 'x%.0s' {1..62})
run encode --code rs-31-25 <(head -c 999 /dev/zero; echo x) new
tap_check "a new file is then removed" test ! -e new
with_small_files kfecctl encode --code $RS data to/old 2>err
tap_equal "no room for the new contents" "3 precious" "$? $(<to/old)"

run decode --code $RS <(cat coded; head -c 255 data) to/old
tap_check "some ok blocks replace OUT" cmp -n "$(wc -c <data)" data to/old
run decode --code $RS data new
tap_check "a new file gets the failed blocks" test -s new

echo old | tee target twin >mode
chmod 640 mode
ln -s target link
ln twin other
for name in mode link twin; do
	kfecctl decode --code $RS coded $name
done
tap_equal "the mode stays" 640 "$(stat -c %a mode)"
tap_check "a symbolic link is followed" cmp data target
tap_check "a hard link sees the new contents" cmp data other
echo old >held
{ kfecctl decode --code $RS coded /dev/fd/3 && tap_check "so does a descriptor" cmp data - <&3; } 3<>held
{ echo first; kfecctl decode --code $RS coded /dev/stdout; } >both
tap_check "/dev/stdout is standard output" cmp both <(echo first; cat data)

for mode in 600:600 640:640 604:600 444:644 666:644; do
	chmod ${mode%:*} data
	rm -f new
	kfecctl encode --code $RS data new
	tap_equal "a source of mode ${mode%:*}" ${mode#*:} "$(stat -c %a new)"
done

# start ARGUMENT...: kfecctl in the background, reading what is written to descriptor 3.
start()
{
	rm -f pipe new
	mkfifo pipe
	kfecctl "$@" <pipe >out 2>err &
	pid=$!
	exec 3>pipe
}

# shellcheck disable=SC2317 # await calls it
is_ready()
{
	(($(sed -n 's/^SigCgt:\s*/0x/p' "/proc/$pid/status") & 0x4000)) &&
		[ "$(<"/proc/$pid/comm")" != bash ] && grep -q 'State:.*S' "/proc/$pid/status"
}

# stop SIGNAL: once kfecctl is ready for it. The input stays open.
stop()
{
	await is_ready
	kill -s "$1" $pid
	wait $pid 2>/dev/null
	status=$?
	exec 3>&-
}

head -c $((223 * 5)) data >frames
for signal in INT TERM HUP; do
	start decode --code ccsds --format f32 --json - new
	{ kfecctl encode --code ccsds --format f32 frames; printf xx; } >&3
	tap_check "a new file grows while the input is open" await has_grown new 223
	stop $signal
	tap_check "SIG$signal: a live decode writes its last frame" cmp frames new
	holds "and its summary" err ".blocks == 5 and .status == 0 and .signal == \"SIG$signal\""
done

echo precious >to/old
start decode --code $RS - to/old
stop INT
tap_equal "a decode stopped before any output keeps OUT" precious "$(<to/old)"
for signal in TERM:143 KILL:137; do
	start encode --code $RS - to/old
	cat data >&3
	stop ${signal%:*}
	tap_equal "SIG${signal%:*}: so does an encode" "${signal#*:} precious old" \
		"$status $(<to/old) $(ls -A to)"
done

for code in $RS aal1; do
	for name in new out; do
		start encode --code "$code" - ${name/out/-}
		cat data >&3
		stop TERM
		says "$code to $name: an interrupted encode says so" 143 'interrupted by SIGTERM'
		kfecctl decode --code "$code" $name >part 2>err
		tap_check "it does not pass as whole" test $? -ne 0
		tap_check "but its blocks decode" cmp -n 5828 data part
	done
done
start encode --code conv - new
cat data >&3
stop TERM
tap_check "a code that cannot show a cut leaves no file" test ! -e new

truncate -s 1T huge
timeout --preserve-status 0.5 kfecctl decode --code $RS huge /dev/null 2>err
status=$?
says "a decode of a file that is interrupted is incomplete" 143 'incomplete'
tap_done
