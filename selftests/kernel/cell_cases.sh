#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# A code of cells through /dev/kfec.
# shellcheck source=selftests/lib/cell_cases.sh
. selftests/lib/cell_cases.sh
export KFEC_ENGINE=kernel

cell_cases
tap_done
