#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Builds that other people make: kfec for a kernel without ATM, and the example
# module against its headers and symbols alone. Both then run in a guest.
# shellcheck disable=SC2317 # tap_check calls the functions
set -u
. selftests/lib/tap.sh

kernel=${KFEC_TEST_KERNEL:-6.12}
tree=$(tools/vm/prepare "$kernel")/build
work=$(mktemp -d /tmp/kfec-out-of-tree.XXXXXXXX)
trap 'rm -rf "$work"' EXIT
options=(-s "-j$(nproc)" CONFIG_DEBUG_INFO_BTF_MODULES= CFLAGS_MODULE=-g0 KCFLAGS=-Werror)
[[ $kernel != uml ]] || options+=(ARCH=um)

build_without_atm()
{
	mkdir "$work/kfec" && cp -r Kbuild drivers include "$work/kfec" &&
		make "${options[@]}" -C "$tree" "M=$work/kfec" CONFIG_ATM= CONFIG_NET_UDP_TUNNEL= modules
}

build_example()
{
	cp -r tools/examples/cell_module include "$work/kfec/Module.symvers" "$work" &&
		make "${options[@]}" -C "$work/cell_module" "KDIR=$tree" W=1 \
			"KFEC_INCLUDE=$work/include" "KFEC_SYMVERS=$work/Module.symvers"
}

cat >"$work/job" <<'JOB'
rmmod kfec_radio kfec_link kfec_atm kfec_tty kfec &&
	insmod "$1/kfec/drivers/kfec/kfec.ko" || exit
KFEC_MODULES=$1/kfec/drivers/kfec selftests/kernel/atm.sh >"$1/skip"
for lose_every in 3 1; do
	dmesg -C
	insmod "$1/cell_module/kfec_example.ko" "lose_every=$lose_every" || exit
	kfecctl stats >"$1/stats"
	rmmod kfec_example || exit
	dmesg >"$1/log-$lose_every"
done
JOB

tap_check "kfec builds without ATM and UDP tunnels" build_without_atm
tap_equal "and leaves their drivers out" "kfec.ko kfec_radio.ko kfec_rslib.ko kfec_tty.ko" \
	"$(find "$work/kfec" -name '*.ko' -printf '%f\n' | LC_ALL=C sort | xargs)"
tap_check "the example builds outside the tree" build_example
tap_check "both load and unload" tools/vm/run --kernel "$kernel" -- bash "$work/job" "$work" </dev/null
tap_check "the ATM tests skip visibly" grep "SKIP this kernel has no ATM" "$work/skip"
tap_equal "the example's message survives its link" \
	"Cells get lost on the way, yet every byte of this message arrives." \
	"$(sed -n 's/.*kfec_example: received "\(.*\)".*/\1/p' "$work/log-3" | tr -d '\n')"
tap_check "a dead link is reported" grep "data is missing at byte 0" "$work/log-1"
tap_check "its streams are listed" grep -w example "$work/stats"
tap_done
