# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# shellcheck disable=SC2034 # the constants are for the tests that source this
# For tests of kfecctl. Moves to a scratch folder, where run leaves its files.

# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"

# A test's folder chooses its engine. Those in engines/ run on the caller's.
case $(realpath "$0") in
"$selftests"/tools/*) export KFEC_ENGINE=user ;;
"$selftests"/kernel/*) unset KFEC_ENGINE ;;
esac

captures=${KFEC_SHARED:-$top/../shared}/captures
# Beside kfecctl, so built for the same architecture. The sanitized tools have none.
examples=$(command -v kfecctl)
examples=${examples%/bin/*}
examples=${examples%/san}/examples
scratch=$(mktemp -d) || exit
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit

# A small code, some data and its word.
A=rs:n=12,k=8
D=6b6665632d727321
W=${D}f32e25fe

on_user_engine() { [[ ${KFEC_ENGINE-} == user ]]; }

# A guest's /tmp is slow, and has no named pipes.
work_in_memory()
{
	on_user_engine && return
	mount -t tmpfs tmpfs "$scratch" && cd "$scratch" || exit
	trap 'umount -l "$scratch" && rmdir "$scratch"' EXIT
}

hex() { xxd -p "$@" | tr -d '\n'; }
unhex() { xxd -r -p <<<"$1"; }

# map_values EXPRESSION: filters soft values through a shell expression of v.
map_values()
{
	local byte v escape table=

	for ((byte = 0; byte < 256; byte++)); do
		# shellcheck disable=SC2034 # the expression reads it
		v=$((byte < 128 ? byte : byte - 256))
		printf -v escape '\\%03o' $((($1) & 255))
		table+=$escape
	done
	LC_ALL=C tr '\000-\377' "$table"
}

# vary VARIANT: filters soft values.
vary()
{
	case $1 in
	negated) map_values 'v == -128 ? 127 : -v' ;;
	quartered) map_values 'v / 4' ;;
	cut) tail -c +334 ;;
	u8) map_values 'v + 128' ;;
	f32) perl -e 'print pack "f<*", map $_ / 32, unpack "c*" while read STDIN, $_, 4096' ;;
	*) cat ;;
	esac
}

# run ARGUMENT...: kfecctl, with its streams in ./out and ./err and its status
# in $status.
run()
{
	kfecctl "$@" >out 2>err
	status=$?
}

# gives NAME STATUS HEX ARGUMENT...
gives()
{
	run "${@:4}"
	if [ "$status $(hex out)" = "$2 $3" ]; then
		tap_ok "$1"
	else
		tap_fail "$1" "expected: $2 $3" "got:      $status $(hex -l 200 out)" "$(<err)"
	fi
}

# says NAME STATUS PATTERN: what the last run must have done.
says()
{
	if [ "$status" = "$2" ] && grep -qE -- "$3" err; then
		tap_ok "$1"
	else
		tap_fail "$1" "expected status $2 and /$3/" "got $status: $(<err)"
	fi
}

# refuses NAME STATUS PATTERN ARGUMENT...
refuses()
{
	run "${@:4}"
	says "$@"
}

# holds NAME FILE FILTER: FILE is one JSON value, for which FILTER is true.
holds()
{
	if jq -es "length == 1 and (.[0] | $3)" "$2" >/dev/null; then
		tap_ok "$1"
	else
		tap_fail "$1" "$3" "$(head -c 2000 "$2")"
	fi
}

# decodes_captures ENGINE IMPLEMENTATION: real data from two satellites.
decodes_captures()
{
	local dir=$captures rs=poly=0x187,fcr=112,prim=11
	local on=".engine == \"$1\" and .implementation == \"$2\""
	local bad=4,336,339,340,341,343,344,348,351,354,356,357,359

	needs "real captures" "$dir" || return

	run decode --json --code "rs:n=146,k=114,$rs" "$dir/by70-1-codewords.bin"
	tap_check "BY70-1 words give their frames" cmp out "$dir/by70-1.frames"
	holds "BY70-1 words are clean, on $1 $2" err \
		"$on and [.status, .blocks, .corrected, .failed] == [0, 27, 0, 0]"

	run decode --json --code "rs:$rs" "$dir/meteor-m2-2-codewords.bin"
	tap_equal "Meteor words differ from the truth only where past repair" "1 $bad" \
		"$status $(cmp -l out "$dir/meteor-m2-2-codewords.data" 2>&1 |
			awk '{ print int(($1 - 1) / 223) }' | uniq | paste -sd,)"
	holds "the 13 Meteor words are reported, on $1 $2" err \
		"$on and [.blocks, .corrected, .failed, .bytes_out] == [360, 904, 13, 80280] and
		 .failures == [$bad | {index: ., offset: (. * 223), length: 223, cause: \"none\"}]"

	run decode --json --code conv:k=7,g=171/133 "$dir/by70-1-aligned.s8"
	tap_check "BY70-1 soft symbols give their bytes" cmp out "$dir/by70-1-aligned.bin"
	holds "Viterbi output is unverified, on $1 $2" err \
		"$on and .status == 0 and .unverified == 1"
}

# rates_agree OPTION...: kfecsim counts the same errors on both engines.
rates_agree()
{
	local sweep=(ber "$@" --bits 1 --csv -)

	tap_equal "error rates are those of the user engine" \
		"$(kfecsim "${sweep[@]}" --engine user)" "$(kfecsim "${sweep[@]}" || echo failed)"
}

cpu_has()
{
	local feature

	for feature; do
		grep -qw "$feature" /proc/cpuinfo || return
	done
}

best_implementation()
{
	if cpu_has avx2 avx512bw avx512vl; then
		cpu_has gfni && echo gfni512 || echo avx512
	elif cpu_has avx2; then
		cpu_has gfni && echo gfni || echo avx2
	else
		cpu_has asimd && echo neon || echo scalar
	fi
}

# Starts a monitor, and waits until its socket has joined both its groups.
start_monitor()
{
	kfecctl monitor "$@" >events 2>monitor.err &
	monitor=$!
	for _ in {1..200}; do
		awk -v pid=$monitor '$3 == pid && $4 !~ /^0*(8000)?$/ { found = 1 }
			END { exit !found }' /proc/net/netlink && return
		sleep 0.05
	done
}

# Gives it ten seconds to end by itself.
await_monitor()
{
	timeout 10 tail -s 0.05 --pid "$monitor" -f /dev/null || kill "$monitor"
	wait "$monitor"
	status=$?
}

# tail outlives the call, so it must not hold a test module's stream open.
await_event()
{
	timeout 30 grep -q "$1" <(exec tail -s 0.05 --pid "$monitor" -n +1 -f events 2>&1 3>&- 4>&-)
}
