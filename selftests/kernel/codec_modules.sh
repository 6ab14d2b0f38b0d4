#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# A module of codecs comes when it is needed, and stays while it is. Leaves kfec_radio loaded.
# shellcheck disable=SC2317 # tap_check calls the functions
set -u
. "$(dirname "$0")/../lib/tap.sh"

# The modules as an installation has them, and a loader that looks there.
root=$(mktemp -d)
loader=$(</proc/sys/kernel/modprobe)
trap 'echo "$loader" >/proc/sys/kernel/modprobe; rm -rf "$root"' EXIT
install -Dt "$root/lib/modules/$(uname -r)" "$KFEC_MODULES"/kfec{,_radio,_link}.ko
depmod -b "$root" 2>/dev/null
printf '#!/bin/sh\nexec /sbin/modprobe -d %s "$@"\n' "$root" >"$root/modprobe"
chmod +x "$root/modprobe"
echo "$root/modprobe" >/proc/sys/kernel/modprobe

loads()
{
	"$@" && rmmod kfec_radio
}

loads_nothing()
{
	"$@"
	[[ ! -e /sys/module/kfec_radio ]]
}

names()
{
	kfecctl list --json | grep -o '"name": *"[^"]*"' | cut -d '"' -f 4
}

radio_names()
{
	local all own

	all=$(names)
	rmmod kfec_radio
	echo /bin/false >/proc/sys/kernel/modprobe
	own=$(names)
	echo "$root/modprobe" >/proc/sys/kernel/modprobe
	grep -vxF "$own" <<<"$all" | sort
}

is_pinned_while_in_use()
{
	local refused=0

	# Loaded first, since loading holds a reference too.
	kfecctl show ccsds || return
	exec 3> >(kfecctl encode --code ccsds >/dev/null)
	while [[ $(cat /sys/module/kfec_radio/refcnt) != 1 ]] && kill -0 $!; do sleep 0.1; done
	rmmod kfec_radio || refused=1
	exec 3>&-
	wait $! && ((refused)) && rmmod kfec_radio
}

outlives_the_module()
{
	kfecctl profile add test-a ax100 && rmmod kfec_radio &&
		loads kfecctl show @test-a && kfecctl profile del test-a
}

names_a_module_in_vain()
{
	rmmod kfec_link
	! kfecctl show link && [[ ! -e /sys/module/kfec_link ]] &&
		insmod "$KFEC_MODULES/kfec_link.ko"
}

is_refused()
{
	! insmod "$KFEC_MODULES/kfec_repeat.ko" "fault=$1" && ! kfecctl show repeat &&
		kfecctl show rs-31-25 && ! kfecctl list --json | grep '"failed"'
}

tap_check "unloads while kfec stays" rmmod kfec_radio
tap_check "another code does not load it" loads_nothing kfecctl show rs-255-223
tap_check "nor does an unknown one" loads_nothing kfecctl show turbo
tap_check "nor do the counters" loads_nothing kfecctl stats
tap_check "a codec's name loads it" loads kfecctl show DVB-S:rate=3/4
tap_check "a preset's name loads it" loads kfecctl show meteor-lrpt
tap_check "a list of codecs loads it" loads kfecctl list
tap_equal "it has an alias for each of its names" "$(radio_names 2>/dev/null)" \
	"$(modinfo -F alias "$KFEC_MODULES/kfec_radio.ko" | sed -n 's/^kfec-code-//p' | sort)"
tap_check "a code pins it, and no longer than it lasts" is_pinned_while_in_use
tap_check "a profile loads it again" outlives_the_module
tap_check "a spec loads no other kind of module" names_a_module_in_vain
insmod "$KFEC_MODULES/kfec_radio.ko"

tap_check "a codec that fails its known answer is refused" is_refused vector
tap_check "and the log says why" grep "repeat: the encoding has CRC" <(dmesg)
tap_check "a codec whose name is taken is refused" is_refused name
tap_check "the manual's codec registers" insmod "$KFEC_MODULES/kfec_repeat.ko"
tap_equal "and codes" "aaabbb ab" \
	"$(printf ab | kfecctl encode --code repeat) $(printf axabbz | kfecctl decode --code repeat)"
tap_check "and leaves" rmmod kfec_repeat
tap_done
