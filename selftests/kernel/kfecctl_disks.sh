#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl on disks that are failing or full, and in folders that are not its own.
. "$(dirname "$0")/../lib/module.sh"

# Two blocks, which are 510 sectors.
CODE="rs-255-223:depth=512"
seq 50000 | head -c $((2 * 223 * 512)) >data
kfecctl encode --code $CODE data coded

mkdir small
mount -t tmpfs -o size=400k tmpfs small
head -c 200000 data >small/old
refuses "a full disk" 3 'No space left' encode --code $CODE data small/old
tap_equal "leaves the old file alone" "old $(head -c 200000 data | cksum)" \
	"$(ls -A small) $(cksum <small/old)"
echo precious >small/old
head -c 200000 data >small/filler
refuses "a new file that does not fit" 3 'removed' encode --code $CODE data small/new
tap_check "is removed" test ! -e small/new

chmod 755 small && chmod 644 data coded
chown 65534:65533 small/old
as_nobody encode --engine user --code $CODE data small/old
tap_equal "a full disk, in a folder that is not writable" "3 precious" "$status $(<small/old)"
rm small/filler
as_nobody encode --engine user --code $CODE data small/old
tap_check "with room, the file is replaced there" cmp coded small/old
echo precious >small/old
kfecctl decode --code $CODE coded small/old
tap_equal "root keeps a file's owner" "65534:65533 $(cksum <data)" \
	"$(stat -c %u:%g small/old) $(cksum <small/old)"
umount small

chgrp 65533 data && chmod 640 data
kfecctl encode --code $CODE data private
tap_equal "a new file is for its source's group" "65533 640" "$(stat -c '%g %a' private)"

if ! has_device_mapper; then
	tap_skip "bad sectors" "this kernel has no device mapper"
	tap_done
fi

# with_bad FIRST COUNT OPTION...
with_bad() { with_bad_sectors coded "$2" "$1" run decode --code $CODE "${@:3}" $BAD_DISK; }

with_bad 80 8
says "an unreadable page is named" 0 'cannot read bytes 40960-45055'
tap_check "and repaired" cmp out data
for first in 0 83 240 479; do
	with_bad $first 31 --json
	holds "31 sectors from $first are no more than that" err \
		".status == 0 and .unreadable == [{offset: ($first * 512), length: (31 * 512)}]"
	tap_check "and are repaired as erasures" cmp out data
done
with_bad 10 40
says "too many fail their block" 1 'block 0 .* bytes 0-114175'
tap_check "and the next keeps its place" cmp -i 114176 out data
tap_done
