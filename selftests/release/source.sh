#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# "make install", from a clone to a boot, by the manual's own commands.
# shellcheck disable=SC2016 # the scripts expand their own variables
set -u
. selftests/lib/release.sh

staged='DESTDIR="/var/tmp/a stage" PREFIX=/opt/fec'
tap_check "installs under DESTDIR and PREFIX" inside "make install $staged"
tap_equal "and only there" "etc/kfec.conf lib/modules opt/fec" \
	"$(find "$upper"/{usr,etc,opt} -name '*kfec*' 2>/dev/null
	   cd "$root/var/tmp/a stage" && echo */*)"
tap_check "its files name the prefix" inside \
	'cd "/var/tmp/a stage/opt/fec"; grep -x prefix=/opt/fec lib/pkgconfig/libkfec.pc
	grep ^ExecStart=/opt/fec/bin/kfecctl lib/systemd/system/kfec.service'
tap_equal "uninstalling leaves no file, even once the headers are gone" "" \
	"$(inside "make -s uninstall $staged KDIR=/nowhere" 2>&1; find "$root/var/tmp/a stage" ! -type d)"

tap_check "installs into the system" example installing-2
make_initramfs
tap_equal "rslib is not replaced unasked" "$KEPT" "$(rslib_in_use)"
tap_check "kfec_rslib installs" example rslib-2
tap_equal "and replaces it, in the initramfs too" "$REPLACED" "$(rslib_in_use)"
tap_check "installing the modules again keeps it in step with them" inside \
	'module=/lib/modules/$(uname -r)/updates/kfec/kfec_rslib.ko
	echo stale >$module; make install PARTS=modules; modinfo $module'
tap_check "it is removed" example rslib-4
tap_equal "which undoes that" "$KEPT" "$(rslib_in_use)"
tap_check "it is refused where rslib is built in" inside \
	'mkdir /run/builtin; echo CONFIG_REED_SOLOMON=y >/run/builtin/.config
	make install PARTS=rslib KDIR=/run/builtin 2>/run/said && exit 1
	grep "rslib is not a module" /run/said'
tap_check "a program builds by pkg-config" example libkfec-1
tap_check "an outside driver builds" inside \
	'cp -r tools/examples/cell_module /usr/src; make -C /usr/src/cell_module'
tap_check "the modules can be signed" example installing-3
tap_equal "and name their signer" kfec "$(inside 'modinfo -k $(uname -r) -F signer kfec')"

echo 'profile add small rs:n=12,k=8' >>"$root/etc/kfec.conf"
tap_equal "installing again keeps an edited kfec.conf" small \
	"$(inside 'make install' &>/dev/null; grep -o small "$root/etc/kfec.conf")"
tap_check "the installed module decodes after a boot" boot '
	modinfo -n kfec | grep updates/kfec
	[[ $(kfecctl decode --code @small --format hex <<<000065632d727321f32e25fe) == kfec-rs! ]]
	[[ ! -e /sys/module/kfec_radio ]]
	kfecctl encode --engine kernel --code ccsds </dev/null
	modinfo -n kfec_radio | grep updates/kfec
	[[ $(stat -c "%a %G" /dev/kfec) == "660 kfec" ]]
	insmod /usr/src/cell_module/kfec_example.ko
	rmmod kfec_example'
tap_done
