#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The family's header is what the kernel's generator makes of its YAML spec.
set -uo pipefail
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh

header=$(<include/uapi/linux/kfec_netlink.h)

tap_equal "the header is up to date" "$header" "$(tools/build/netlink-header)"
tap_check "it follows the spec" grep 'KFEC_WORKERS_MAX.255' \
	<(tools/build/netlink-header <(sed 's/value: 256/value: 255/' Documentation/netlink/kfec.yaml))
tap_done
