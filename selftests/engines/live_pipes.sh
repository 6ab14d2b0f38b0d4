#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl with cells through live pipes.
. "$(dirname "$0")/../lib/kfecctl.sh"

# A full block of cells: 108 x 40 - 20 bytes of data.
DATA=4300

# start_ends IN OPTION...: an encoder, and a live decoder that writes ./got. What goes to
# descriptor 3 arrives at ./in.
start_ends()
{
	rm -f in wire
	mkfifo in wire
	: >got
	kfecctl decode wire >got 2>err &
	decoder=$!
	kfecctl encode "${@:2}" "$1" wire 2>encoder.err &
	encoder=$!
	[[ $1 != in ]] || exec 3>in
}

await_ends()
{
	wait "$encoder"
	exec 3>&-
	wait "$decoder"
	status=$?
}

seq 20000 >data
for code in cells file aal1:seq=16; do
	rm -f in
	mkfifo in
	: >got
	kfecctl encode --code $code --flush 20ms in | kfecctl decode --code $code >got &
	exec 3>in
	echo one >&3 && await has_grown got 4 && echo two >&3 && await has_grown got 8
	tap_equal "$code: a message passes while the pipe is open" "0 one two" "$? $(xargs <got)"
	exec 3>&-
	wait $!
	tap_equal "and the stream ends well" "0 8" "$? $(wc -c <got)"
done

start_ends in --flush 200
for _ in {1..1500}; do
	[ -s got ] && break
	printf . >&3
	sleep 0.02
done
tap_check "a steady trickle is not held" test -s got
exec 3>&-
await_ends
tap_equal "and ends well" 0 "$status"

start_ends in --code cells
head -c $((DATA + 10)) data >&3
await has_grown got $DATA
kill "$encoder"
await_ends
says "an interrupted live encode is cut" 1 "end is missing.* output byte $((DATA + 10))"
tap_check "after all that it had" cmp got <(head -c $((DATA + 10)) data)

truncate -s 1G endless
start_ends endless --code cells
await has_grown got 1
kill "$encoder"
await_ends
says "so is one of a file" 1 'end is missing'
tap_equal "after whole blocks, with no stray byte" "0 0" \
	"$(($(wc -c <got) % DATA)) $(grep -c skipped err)"

tap_check "a file is never flushed" \
	cmp <(kfecctl encode data) <(kfecctl encode --flush 3600000 data)
refuses "too long a flush time" 2 3600000 encode --flush 3600001 data
refuses "a code that cannot be flushed" 2 'needs a code of cells' encode --code rs --flush 5 data
tap_done
