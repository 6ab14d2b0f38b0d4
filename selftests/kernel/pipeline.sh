#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The pipeline from outside: the example, tracepoints, a named chain and unloading.
. "$(dirname "$0")/../lib/module.sh"
EXAMPLE=$examples/epoll
JOB=1024 # words, as in the example
SLOTS=16 # KFEC_FILE_JOBS_MAX, which abi.c pins

receive() { dd if="$1" bs=1M status=none >&3; }

# events_of COMMAND...: its exit status, and the events that it causes, each once.
events_of()
{
	traced "$@" >/dev/null 2>&1
	printf '%d ' $?
	grep -o 'kfec_[a-z_]*:' $TRACING/trace | sort -u | tr -d '\n'
}

# The example fills all its slots, and its first write is fatal. It outranks the workers,
# so that they cannot finish first.
die_with_jobs()
{
	(ulimit -c 0 -f 0 && exec chrt -f 1 "$EXAMPLE" </dev/zero >unwritten)
	kill -l $?
} 2>/dev/null

words_encoded()
{
	kfecctl stats --prometheus | sed -n 's/^kfec_codec_blocks_total{codec="rs",direction="encode"} //p'
}

needs "the pipeline from outside" "$EXAMPLE" || tap_done
kfecctl set workers 3
head -c $((223 * 20000)) /dev/urandom >long
head -c $((223 * 1500)) long >data
head -c $((223 * 40)) long | kfecctl encode --code ccsds --format s8 >values 2>/dev/null
kfecctl encode --engine user --code rs-255-223 long expected 2>/dev/null
tap_check "the epoll example encodes as the user engine does" cmp expected <("$EXAMPLE" <long)

if has_tracing; then
	job="0 kfec_deliver:kfec_piece_end:kfec_piece_start:"
	tap_equal "a job is traced" "${job}kfec_submit:" "$(events_of "$EXAMPLE" <data)"
	tap_equal "a small one needs no worker" "0 " "$(head -c 999 data | events_of "$EXAMPLE")"
	tap_equal "kfecctl spreads blocks" "${job}kfec_submit:" \
		"$(events_of kfecctl encode --code rs data)"
	tap_equal "kfecctl spreads a chain's stages" \
		"${job}kfec_stage_end:kfec_stage_start:kfec_submit:" \
		"$(events_of kfecctl decode --code ccsds values)"
else
	tap_skip "tracepoints" "this kernel has no tracing"
fi

tap_check "the test module loads" insmod "$KFEC_MODULES/kfec_test.ko"
exec 3>/proc/kfec_test_radio
printf ccsds >&3
receive values
stats_hold "a named chain shows its lock, frames and channel" '.streams[0] |
	.name == "radio" and .locked and .counters.blocks >= 38 and
	.counters.channel_values > 100000 and .counters.channel_errors == 0'
printf x >&3
stats_hold "a reset loses the lock and keeps the counters" '.streams[0] |
	(.locked | not) and .counters.blocks >= 38 and .counters.lock_losses == 1'
exec 3>&-
tap_check "the test module unloads" rmmod kfec_test

mapfile -t holders < <(ls /sys/module/kfec/holders)
kfecctl set implementation scalar
before=$(words_encoded)
tap_equal "the example can be killed" XFSZ "$(die_with_jobs)"
words=$(($(words_encoded) - before))
tap_check "with its first job done and others not" test $words -ge $JOB -a $words -lt $((SLOTS * JOB))
die_with_jobs >/dev/null
tap_check "kfec unloads after a process died with jobs running" rmmod "${holders[@]}" kfec
for module in kfec "${holders[@]}"; do
	tap_check "$module loads again" insmod "$KFEC_MODULES/$module.ko"
done
tap_done
