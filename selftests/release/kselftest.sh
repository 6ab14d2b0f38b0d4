#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# selftests/ as a kselftest collection: put among a kernel's own, built and installed by
# their Makefile, and run in a guest by run_kselftest.sh.
set -u
. selftests/lib/tap.sh

source=$(tools/vm/prepare source) && make -s tools || exit
work=$(mktemp -d /tmp/kfec-kselftest.XXXXXXXX)
trap 'rm -rf "$work"' EXIT
(cd "$source" && cp -r --parents linux/{scripts,tools/testing/selftests} "$work")
cp -rL selftests "$work/linux/tools/testing/selftests/kfec"

tap_check "the collection builds and installs" \
	make -s "-j$(nproc)" -C "$work/linux/tools/testing/selftests" install TARGETS=kfec \
	FORCE_TARGETS=1 "KSFT_INSTALL_PATH=$work/installed" \
	"USERCFLAGS=-I$PWD/include/uapi -I$PWD/tools/libkfec" \
	"USERLDFLAGS=-L$PWD/build/lib -Wl,-rpath=$PWD/build/lib"
rm -r "$work/linux"

# It exits 0 whatever the results. The kernel's own time limits are too short for QEMU.
tools/vm/run --kernel uml --timeout 1500 -- "$work/installed/run_kselftest.sh" >"$work/all.tap"
tap_equal "run_kselftest.sh ends with the kernel sound" 0 $?
tap_check "no test fails" selftests/judge "$work/all.tap"
tap_equal "nor does any case within one" "" "$(grep '^# not ok' "$work/all.tap")"
grep -E '^(# )?ok .*# SKIP' "$work/all.tap" | sed 's/^/# /'
tap_equal "every kernel test ran" \
	"$(basename -a -s .c selftests/kernel/*.{c,sh} selftests/engines/*.sh | sort)" \
	"$(sed -n 's/^ok [0-9]* selftests: kfec: \([^ ]*\).*/\1/p' "$work/all.tap" | sort)"
tap_done
