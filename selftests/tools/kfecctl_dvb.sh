#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl with the dvb-s chain, on the user engine.
# shellcheck source=selftests/lib/dvb_cases.sh
. selftests/lib/dvb_cases.sh
export KFEC_ENGINE=user

dvb_cases
tap_done
