# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# Running the kernel's own callers of rslib on reed_solomon or on kfec_rslib, in a guest.

# load_on reed_solomon|kfec_rslib CALLER [PARAMETER...]: modprobe would always bring the former.
load_on()
{
	local file

	if [[ $1 == kfec_rslib ]]; then
		insmod "$KFEC_MODULES/kfec_rslib.ko"
	else
		modprobe "$1"
	fi || return
	for file in $(modprobe --show-depends "$2" |
			awk '$1 == "insmod" && !/reed_solomon.ko/ && !seen[$2]++ { print $2 }'); do
		case $(basename "${file%.ko*}" | tr - _) in
		"$2") insmod "$file" "${@:3}" || return ;;
		*) modprobe "$(basename "${file%.ko*}")" || return ;;
		esac
	done
}

# can_replace CALLER: it and rslib are modules of this kernel.
can_replace()
{
	[[ -e $KFEC_MODULES/kfec_rslib.ko ]] &&
		modprobe --show-depends "$1" 2>/dev/null | grep -q '^insmod .*/reed_solomon.ko'
}

# verity_format DATA ROOTS: makes DATA.hash, DATA.fec and DATA.root.
verity_format()
{
	rm -f "$1".{hash,fec}
	veritysetup format --fec-device "$1.fec" --fec-roots "$2" --root-hash-file "$1.root" \
		"$1" "$1.hash" >/dev/null
}

# A guest has no udev, and User Mode Linux no semaphores to wait for it with.
without_udev()
{
	DM_DISABLE_UDEV=1 "$@" 2>&1 | sed '/not configured for semaphores/d' >&2
	return "${PIPESTATUS[0]}"
}

# verity_open IMAGE DATA ROOTS: $VERITY is then IMAGE, checked and repaired as being DATA.
VERITY=/dev/mapper/kfec-verity
verity_open()
{
	without_udev veritysetup open --fec-device "$2.fec" --fec-roots "$3" \
		--root-hash-file "$2.root" "$1" "${VERITY##*/}" "$2.hash"
}

verity_close()
{
	without_udev dmsetup remove --noudevsync --retry "${VERITY##*/}"
}

# verity_read FIRST COUNT: blocks of $VERITY, one at a time and with no read-ahead.
verity_read()
{
	dd if=$VERITY iflag=direct bs=4096 "skip=$1" "count=$2" status=none
}

# spoil IMAGE FIRST COUNT: adds 1 to each byte of those blocks.
spoil()
{
	dd "if=$1" bs=4096 "skip=$2" "count=$3" status=none | tr '\0-\377' '\1-\377\0' |
		dd "of=$1" bs=4096 "seek=$2" iflag=fullblock conv=notrunc status=none
}

# An earlier test may have left the kernel's own loaded, and the two exclude each other.
unload_rslib()
{
	[[ ! -d /sys/module/reed_solomon ]] || rmmod reed_solomon
}

# rs_count COUNTER: as in decode.blocks.
rs_count()
{
	kfecctl stats --json rs | jq ".codecs[0].$1"
}
