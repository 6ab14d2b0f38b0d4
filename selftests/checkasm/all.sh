#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Run checkasm on every implementation of every architecture, each in the most
# direct way that this host allows. T="avx512 neon" picks implementations.
set -uo pipefail

# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh

simde=(build/checkasm/simde)
grep -qw avx2 /proc/cpuinfo || simde=(qemu-x86_64 -cpu max "${simde[@]}")

# checkasm WAY ARGUMENT...
checkasm()
{
	case $1 in
	natively) build/checkasm/native "${@:2}" ;;
	SIMDe) "${simde[@]}" "${@:2}" ;;
	qemu-user) qemu-aarch64 build/arm64/build/checkasm/native "${@:2}" ;;
	esac
}

check()
{
	local way

	for way in natively SIMDe qemu-user; do
		if grep -qx "$1" <<<"$(checkasm "$way" --list)"; then
			tap_check "$1 gives the scalar results ($way)" checkasm "$way" "$1"
			return
		fi
	done
	tap_fail "$1 gives the scalar results" "no build of checkasm can run it"
}

# The source names even those that no build here has.
table=$(grep -oP 'IMPL\("\K[^"]+' drivers/kfec/core/impl.c)
listed=$(checkasm SIMDe --list)
tap_equal "the table's names are all found" "${listed:-some}" "$(grep -xF "$table" <<<"$listed")"
for name in ${T:-$table}; do
	check "$name"
done
tap_done
