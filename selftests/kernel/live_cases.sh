#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl's flush and live decoding, through the module.
# shellcheck source=selftests/lib/live_cases.sh
. selftests/lib/live_cases.sh
# shellcheck source=selftests/lib/kfecctl.sh
. selftests/lib/kfecctl.sh
unset KFEC_ENGINE

# The guest's /tmp has no named pipes.
mkdir memory && mount -t tmpfs tmpfs memory && cd memory || exit
live_cases
cd .. && umount memory
tap_done
