#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# tools/vm/run must pass a command's input, output and status on faithfully, and
# must notice a kernel in trouble.
. selftests/lib/tap.sh

vm=("$PWD/tools/vm/run" --kernel "${KFEC_TEST_KERNEL:-6.12}")
work=$(mktemp -d /tmp/kfec-test.XXXXXX)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit

# Every byte value, in more chunks than may be in flight at once.
perl -e 'srand 1; print chr rand 256 for 1 .. 3e6' >input
# shellcheck disable=SC2016 # these must arrive unexpanded
awkward=('two words' '' "it's" '"$HOME" `id` \ *' $'line\nbreak' --help)
cat >job <<'JOB'
cat
echo aside >&2
printf '%s\0' "$@" >arguments
id -u >user
ls /sys/class/net >devices
ls -d /sys/module/kfec >loaded
ip link add name near type veth peer name far && echo yes >on-demand
touch /etc/kfec-test || echo yes >read-only
sleep 1000 &
exit 7
JOB
"${vm[@]}" -- bash job "${awkward[@]}" <input >output 2>errors
tap_equal "the exit status is passed on" 7 $?
((tap_failures == 0)) || sed 's/^/# /' errors
tap_check "input and output are binary-safe" cmp input output
tap_check "standard error is kept apart" grep -x aside errors
tap_check "arguments arrive unchanged" cmp arguments <(printf '%s\0' "${awkward[@]}")
tap_equal "the command runs as root" 0 "$(cat user)"
tap_equal "kfec is loaded" /sys/module/kfec "$(cat loaded)"
tap_equal "the guest has no network card" lo "$(grep -vx sit0 devices)"
tap_equal "the kernel's modules load on demand" yes "$(cat on-demand)"
tap_equal "the host's other files are read-only" yes "$(cat read-only)"

# ends NAME STATUS MESSAGE ARGUMENT...
ends()
{
	local status

	"${vm[@]}" "${@:4}" >output 2>errors
	status=$?
	if [[ $status == "$2" ]] && grep -q "$3" errors; then
		tap_ok "$1"
	else
		tap_fail "$1" "expected status $2 and '$3'; got $status:" "$(<errors)"
	fi
}

fails() { ends "$1" 125 "${@:2}"; }

# shellcheck disable=SC2016 # for the guest to expand
fails "a kernel warning fails the run and is shown, whatever follows it" 'WARNING: staged' \
	-- bash -c 'for line in "WARNING: staged" {1..300}; do echo "<4>$line" >/dev/kmsg; done'
fails "an early power-off fails the run" 'stopped before' -- /run/vm/busybox poweroff -f
fails "a hang fails the run" 'stopped after 2 s' --timeout 2 -- sleep 1000
if [[ ${vm[2]} == uml ]]; then
	tap_skip "guests that do not boot" "these need QEMU"
else
	KFEC_ACCEL=none fails "a guest that cannot boot is told apart" 'not boot at the second' -- true
	# An emulator that dies the first time.
	mkdir bin
	# shellcheck disable=SC2016 # for the stand-in to expand
	printf '#!/bin/sh\nrm "$0"; exit 1\n' >bin/qemu-system-x86_64
	chmod +x bin/*
	PATH=$work/bin:$PATH ends "one bad boot is shown, and the command still runs" 7 \
		'not boot at the first' -- sh -c 'exit 7'
fi
fails "an unknown kernel is refused" 'unknown kernel' --kernel 5.4 -- true
fails "a bad size is refused" 'takes a size' --memory lots -- true
tap_done
