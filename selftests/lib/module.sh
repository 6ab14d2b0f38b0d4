# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# For tests that need root and the module: its users, its events, and disks that fail.

# shellcheck source=selftests/lib/kfecctl.sh
. "$(dirname "${BASH_SOURCE[0]}")/kfecctl.sh"

TRACING=/sys/kernel/tracing

# The modules that use kfec, which would keep it loaded.
[[ -z ${KFEC_MODULES-} ]] || mapfile -t kfec_users < <(grep -vx kfec "$KFEC_MODULES/load-order")

unload_users()
{
	local user

	for user in "${kfec_users[@]}"; do
		tap_check "$user unloads" rmmod "$user"
	done
}

load_users()
{
	local user

	for user in "${kfec_users[@]}"; do
		tap_check "$user loads again" insmod "$KFEC_MODULES/$user.ko"
	done
}

# as_nobody ARGUMENT...: as run does, for a user who may not reach kfecctl where it lies.
as_nobody()
{
	[ -e kfecctl ] || { cp "$(command -v kfecctl)" . && chmod 755 . kfecctl; }
	setpriv --reuid 65534 --regid 65534 --clear-groups ./kfecctl "$@" >out 2>err
	status=$?
}

# stats_hold NAME FILTER: leaves them in ./out.
stats_hold()
{
	run stats --json
	holds "$1" out "$2"
}

# Starts a monitor, and waits until its socket has joined both its groups.
start_monitor()
{
	kfecctl monitor "$@" >events 2>monitor.err &
	monitor=$!
	# shellcheck disable=SC2016 # the fields are awk's
	await awk -v pid=$monitor '$3 == pid && $4 !~ /^0*(8000)?$/ { found = 1 }
		END { exit !found }' /proc/net/netlink
}

stop_monitor()
{
	kill "$monitor"
	wait "$monitor"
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

# traced COMMAND...: runs it with kfec's tracepoints on, in a fresh trace.
traced()
{
	: >$TRACING/trace
	echo 1 >$TRACING/events/kfec/enable
	"$@"
	status=$?
	echo 0 >$TRACING/events/kfec/enable
	return $status
}

has_tracing() { [[ -d $TRACING/events ]] || mount -t tracefs none $TRACING 2>/dev/null; }
has_device_mapper() { modprobe -aq loop dm-mod; }

# with_bad_sectors FILE COUNT 'FIRST...' COMMAND...: runs it while $BAD_DISK holds FILE, but
# for COUNT sectors from each FIRST, which cannot be read.
BAD_DISK=/dev/mapper/kfec-bad
with_bad_sectors()
{
	local loop at=0 bad end=$(($(wc -c <"$1") / 512))

	loop=$(losetup -f --show "$1")
	for bad in $3 $end; do
		((bad == at)) || echo "$at $((bad - at)) linear $loop $at"
		((bad == end)) || echo "$bad $2 error"
		at=$((bad + $2))
	done | dmsetup create --noudevsync "${BAD_DISK##*/}"
	dmsetup mknodes "${BAD_DISK##*/}"
	"${@:4}"
	dmsetup remove --noudevsync --retry "${BAD_DISK##*/}"
	losetup -d "$loop"
}
