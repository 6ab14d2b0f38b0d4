#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Real radio signals through /dev/kfec, by the commands in the manual.
# shellcheck source=selftests/lib/radio_cases.sh
. selftests/lib/radio_cases.sh
export KFEC_ENGINE=kernel

inversion_cases
capture_cases
tap_done
