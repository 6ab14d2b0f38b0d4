#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl with a code of cells, on the user engine.
# shellcheck source=selftests/lib/cell_cases.sh
. selftests/lib/cell_cases.sh
export KFEC_ENGINE=user

cell_cases
tap_done
