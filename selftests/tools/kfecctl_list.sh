#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The tools with rs:decoder=list, on the user engine.
# shellcheck source=selftests/lib/list_cases.sh
. selftests/lib/list_cases.sh
export KFEC_ENGINE=user

list_cases
kfecsim ber --code "${SMALL%,*}" --code "$SMALL" --ebn0 5 --bits 1 --json \
	--plot rates.svg --plot-frames >out
holds "at 5 dB it loses under a third of what hard decoding loses" out \
	'[.curves[].points[0].fer] | .[1] < .[0] / 3'
tap_check "the plot is of frames" grep -q 'Frame error rate' rates.svg
tap_done
