#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The family's YAML spec against its header, and against the kernel's schema.
# shellcheck disable=SC2317 # tap_check calls the functions
set -uo pipefail
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
export LC_ALL=C

spec=Documentation/netlink/kfec.yaml
header=include/uapi/linux/kfec_netlink.h
schema=$(tools/vm/prepare source)/linux/Documentation/netlink/genetlink-legacy.yaml

# Debian's Python is the one that has Debian's packages.
values() { /usr/bin/python3 -B selftests/lib/netlink_spec.py "$schema" "$1"; }

agree()
{
	values "$1" | sed -E 's/(.*) (.*)/_Static_assert(\1 == \2, "\1");/' |
		gcc -fsyntax-only -include include/uapi/linux/kfec.h -include $header -x c -
}

tap_check "the spec fits the kernel's schema" values $spec
tap_check "each of its values is the header's" agree $spec
tap_equal "and the header has no others" \
	"$(grep -ohE '^(\s|#define )KFEC_[A-Z_]+' $header | grep -oE 'KFEC.*' |
		grep -vE 'UNSPEC|_(A|CMD|COUNTER)_MAX|_FAMILY_NAME|_MCGRP_' | sort)" \
	"$(values $spec | cut -d' ' -f1 | grep -vxE 'KFEC_(EN|DE)CODE' | sort)"
tap_equal "the family and its group have the header's names" \
	"$(sed -nE 's/#define KFEC_(FAMILY_NAME|MCGRP_.*)\s"(.*)"/\2/p' $header)" \
	"$(sed -n 's/^name: //p; /^mcast-groups/,$s/.*- name: //p' $spec)"
tap_check "a spec that differs is caught" grep 'static assertion failed' \
	<(agree <(sed 's/\[codec, profile\]/[profile, codec]/' $spec) 2>&1)
tap_done
