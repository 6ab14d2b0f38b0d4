#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The dvb-s chain through /dev/kfec.
# shellcheck source=selftests/lib/dvb_cases.sh
. selftests/lib/dvb_cases.sh
export KFEC_ENGINE=kernel

dvb_cases
sweep=(ber --code dvb-s --ebn0 2 --bits 1 --csv -)
tap_equal "error rates are those of the user engine" \
	"$(kfecsim "${sweep[@]}" --engine user)" "$(kfecsim "${sweep[@]}" || echo failed)"
tap_done
