#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl with files, pipes and terminals: it loses nothing, waits for nothing
# that it does not need, and does not grow.
. "$(dirname "$0")/../lib/kfecctl.sh"

unhex $W >word
ln word hard
ln -s word soft
for same in word ./hard soft; do
	refuses "OUT as $same is IN" 2 'same file' decode --code $A word $same
done
refuses "OUT is standard input" 2 'same file' decode --code $A - hard <word
kfecctl decode --code $A word >>hard 2>err
status=$?
says "standard output is IN" 2 'same file'
tap_equal "IN is intact" $W "$(hex word)"

echo 3 >kept
refuses "wrong spec" 2 'k' decode --code rs:k=0 word kept
refuses "wrong engine" 2 'engine' decode --code $A --engine none word kept
refuses "wrong format" 2 'format' decode --code $A --format none word kept
refuses "missing IN" 3 'absent: No such file' decode --code $A absent kept
refuses "IN is a folder" 3 'directory' decode --code $A . kept
refuses "erasure past the end" 2 'erasure 12' decode --code $A --erasures 12 word kept
refuses "OUT is the erasure list" 2 'same file' decode --code $A --erasures-file kept word kept
tap_equal "none of those touched OUT" 3 "$(<kept)"

seq 100 >old
run decode --code $A word old
tap_equal "a longer OUT is replaced" $D "$(hex old)"
unhex 6a6665632d527321f32e2501 | kfecctl decode --code $A - new 2>&-
tap_equal "messages stay out of OUT when standard error is closed" 6a6665632d527321 "$(hex new)"

refuses "OUT cannot be made" 3 'no/such' decode --code $A word no/such
refuses "a full disk" 3 'No space left' decode --code $A word /dev/full
run decode --json --code $A word /dev/full
holds "a full disk, in JSON" err '.status == 3 and .bytes_out == 0 and (.error | contains("space"))'
kfecctl list >/dev/full 2>err
status=$?
says "a query to a full disk" 3 'No space left'
with_small_files kfecctl encode --code rs /dev/zero big 2>err
status=$?
says "a file size limit" 3 'too large'
kfecctl encode --code rs /dev/zero 2>err | head -c 1 >/dev/null
status=${PIPESTATUS[0]}
says "a closed pipe" 3 'Broken pipe'

# live COUNT ARGUMENT...: the first COUNT bytes that come while the input stays open.
live()
{
	rm -f to from
	mkfifo to from
	kfecctl "${@:2}" <to >from 2>/dev/null &
	{ cat >&3 && timeout 20 head -c "$1" <&4 | hex; } 3>to 4<from
	wait $!
}
tap_equal "encoding is prompt" $W "$(unhex $D | live 12 encode --code $A)"
tap_equal "decoding is prompt" $D "$(live 8 decode --code $A --format hex <<<$W)"
tap_equal "a convolutional frame is prompt" b5 \
	"$(unhex e269cb70 | live 1 decode --code conv:len=1 --format bits)"

# on_terminal OPTION...: what a slow decode shows.
on_terminal()
{
	script -qec "for _ in 1 2 3 4; do cat word; sleep 0.3; done |
		     kfecctl decode --code $A $* - old" /dev/null </dev/null
}
tap_check "a terminal gets progress" grep -q 'MB/s, [0-9] blocks' <(on_terminal)
on_terminal --json >err
holds "but not under --json" err '.blocks == 4'

# The plain build, as the sanitizers have memory of their own.
plain=$(command -v kfecctl)
plain=${plain/\/san\/bin\//\/bin\/}
measured() { command time -q -f %M -o "$1" "$plain" "${@:2}"; }
size=$((128 << 20))
tap_equal "128 MiB pass through" $size "$(head -c $size /dev/zero | measured encode.kib encode --code rs |
	measured decode.kib decode --code rs 2>/dev/null | wc -c)"
head -c $size /dev/zero |
	measured soft.kib decode --code conv --format f32 --erasures 0-$((size / 4 - 1)) >out 2>err
tap_equal "one range erases them all" $((size / 64 - 1)) "$(wc -c <out)"
for job in encode decode soft; do
	tap_check "$job stays under 32 MiB" test "$(<$job.kib)" -lt 32768
done

# Without the sanitizers, which take too long over so many.
most_ranges()
{
	seq 0 2 $((2 * $1 - 1)) |
		"$plain" decode --code $A --erasures-file - /dev/null >out 2>err
	status=$?
}

most_ranges 16777216
says "the most ranges are read" 2 'past the end'
most_ranges 16777217
says "one more is refused" 2 'more than 16777216'
tap_done
