#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Loading and unloading. Leaves the module loaded, as it found it.
# shellcheck disable=SC2317 # tap_check calls the functions
set -u
. "$(dirname "$0")/../lib/module.sh"

module=$KFEC_MODULES/kfec.ko

stays_while_open()
{
	exec 3<>/dev/kfec && ! rmmod kfec
}

# Its last code is freed by a workqueue, which the unload must wait for.
unload_after_use()
{
	kfecctl profile add test-a rs-31-25 &&
		kfecctl encode --engine kernel --code @test-a </dev/null &&
		rmmod kfec
}

cycle()
{
	for _ in 1 2 3; do
		insmod "$module" && rmmod kfec || return
	done
}

# beside_rival PARAMETER COMMAND...
beside_rival()
{
	local status=0

	insmod "$KFEC_MODULES/kfec_rival.ko" "$1" || return
	"${@:2}" || status=$?
	rmmod kfec_rival
	return "$status"
}

leaves_local_minors_alone()
{
	insmod "$module" && beside_rival take_family=0 unload_after_use
}

is_refused_whole()
{
	! insmod "$module" && [[ ! -e /dev/kfec && ! -e /sys/module/kfec ]]
}

# A kill may come too late to stop the load, so try until one does.
killed_load_is_silent()
{
	local before

	before=$(dmesg | grep -c self-test)
	for _ in {1..50}; do
		nice -n 19 insmod "$module" &
		while [[ ! -e /sys/module/kfec/initstate ]] && kill -0 $!; do :; done
		kill -KILL $!
		wait $!
		if [[ ! -e /sys/module/kfec ]]; then
			[[ $(dmesg | grep -c self-test) == "$before" ]]
			return
		fi
		rmmod kfec || return
	done
	false
}

logged_loads()
{
	dmesg | grep -cE 'kfec: using the [a-z0-9]+ implementation'
}

unload_users
tap_check "an open file keeps the module loaded" stays_while_open
tap_check "unloads with a profile, straight after use" unload_after_use
tap_check "the device is gone" test ! -e /dev/kfec
tap_check "another driver can have a minor for local use" leaves_local_minors_alone
tap_equal "no alias asks for a node ahead of the module" "" \
	"$(modinfo -F alias "$module" | grep -E '^(devname|char-major)')"
tap_check "a failed load leaves nothing" beside_rival take_family=1 is_refused_whole
tap_check "a load that is killed is no failed self-test" killed_load_is_silent
before=$(logged_loads)
tap_check "loads and unloads repeatedly" cycle
tap_check "loads again" insmod "$module"
tap_equal "each load logs its implementation" $((before + 4)) "$(logged_loads)"
tap_check "the profile did not survive" kfecctl profile add test-a rs
tap_check "the family works again" kfecctl profile del test-a
tap_equal "the family's name loads the module" net-pf-16-proto-16-family-kfec \
	"$(modinfo -F alias "$module" | grep family)"
load_users
tap_done
