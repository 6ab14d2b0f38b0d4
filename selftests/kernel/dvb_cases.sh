#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The dvb-s chain through /dev/kfec.
# shellcheck source=selftests/lib/dvb_cases.sh
. selftests/lib/dvb_cases.sh
export KFEC_ENGINE=kernel

dvb_cases
tap_done
