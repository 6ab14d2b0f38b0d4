#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The kernel's own dm-verity and ramoops, unmodified, on kfec_rslib.
# shellcheck disable=SC2317 # tap_check calls the functions
. "$(dirname "$0")/../lib/rslib.sh"
. "$(dirname "$0")/../lib/module.sh"

# The image is so small that every block has a symbol in each word.
BLOCKS=32 FIRST=3

repairs() { verity_read "$FIRST" 1 >out && cmp -n 4096 out data 0 $((FIRST * 4096)); }
is_refused() { ! verity_read "$FIRST" 1 >out 2>err && [[ ! -s out ]] && grep 'Input/output' err; }

# with_spoilt ROOTS COUNT CHECK
with_spoilt()
{
	local before status

	before=$(rs_count decode.blocks)
	cp data image && spoil image "$FIRST" "$2" && verity_open image data "$1" || return
	"$3"
	status=$?
	verity_close && ((!status && $(rs_count decode.blocks) > before))
}

test_verity()
{
	local roots

	tap_check "dm-verity loads on kfec_rslib" load_on kfec_rslib dm_verity
	modprobe loop
	# Sparse data too: the second half of each block is zeros.
	perl -e 'srand 1; print pack "C2048 x2048", map rand 256, 1 .. 2048 for 1 .. shift' \
		$BLOCKS >data
	for roots in 2 24; do
		verity_format data $roots
		tap_check "$roots roots repair errors" with_spoilt $roots $((roots / 2)) repairs
		tap_check "$roots roots repair erasures" with_spoilt $roots $roots repairs
		tap_check "one more bad block is refused" with_spoilt $roots $((roots + 1)) is_refused
	done
	tap_check "both unload" rmmod dm_verity kfec_rslib
}

# One record of 4096 bytes, with 16 of parity for each 128.
ramoops_on()
{
	load_on "$1" ramoops "mem_address=$(</sys/module/kfec_crash/parameters/address)" \
		mem_size=4096 mem_type=2 console_size=0 ftrace_size=0 pmsg_size=0 ecc=16
}

# save_log LIBRARY
save_log()
{
	head -c 4096 /dev/zero >/proc/kfec_crash && ramoops_on "$1" &&
		echo "<6>last words through $1" >/dev/kmsg &&
		echo 1 >/sys/module/kfec_crash/parameters/dump && rmmod ramoops "$1"
}

# read_log LIBRARY: into ./out.
read_log()
{
	rm -f out
	ramoops_on "$1" && mount -t pstore none records || return
	cat records/dmesg-ramoops-0 >out
	umount records && rmmod ramoops "$1"
}

# As much as the code repairs, in each of the record's first three words and in its header.
damage_record()
{
	perl -e 'open F, "+<", "/proc/kfec_crash" or die; sysread F, $m, 4096;
		substr($m, $_, 8) ^= "\xa5" x 8 for 2, 12, 12 + 128 + 60, 12 + 256 + 120;
		sysseek F, 0, 0; syswrite F, $m or die'
}

# crosses WRITER READER
crosses()
{
	tap_check "$1 saves a log in ramoops" save_log "$1"
	read_log "$1"
	tap_check "and reads it back" grep -qz "last words through $1.*ECC: No errors detected" out
	head -n -1 out >saved
	damage_record
	tap_check "$2 reads it after damage" read_log "$2"
	tap_check "and has the same text" cmp saved <(head -n -1 out)
	tap_equal "with every byte counted" "ECC: 32 Corrected bytes, 0 unrecoverable blocks" \
		"$(tail -n 1 out)"
}

test_ramoops()
{
	local before

	mkdir records
	tap_check "the memory for ramoops is there" insmod "$KFEC_MODULES/kfec_crash.ko"
	before=$(rs_count decode.corrected)
	crosses reed_solomon kfec_rslib
	tap_equal "kfec made those repairs" $((before + 32)) "$(rs_count decode.corrected)"
	before=$(rs_count encode.blocks)
	crosses kfec_rslib reed_solomon
	tap_check "kfec made that parity" test "$(rs_count encode.blocks)" -gt "$before"
	rmmod kfec_crash
}

unload_rslib
if ! can_replace dm_verity; then
	tap_skip dm-verity "this kernel has no dm-verity module that uses an rslib module"
elif ! command -v veritysetup >/dev/null; then
	tap_skip dm-verity "no veritysetup"
else
	test_verity
fi
if can_replace ramoops && [[ -e $KFEC_MODULES/kfec_crash.ko ]]; then
	test_ramoops
else
	tap_skip ramoops "this kernel has no working ramoops module that uses an rslib module"
fi
tap_done
