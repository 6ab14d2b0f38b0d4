#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl with words and soft symbols from two real satellites.
. "$(dirname "$0")/../lib/kfecctl.sh"
engine=${KFEC_ENGINE:-kernel}

# decodes_captures IMPLEMENTATION
decodes_captures()
{
	local rs=poly=0x187,fcr=112,prim=11
	local on=".engine == \"$engine\" and .implementation == \"$1\""
	local bad=4,336,339,340,341,343,344,348,351,354,356,357,359

	run decode --json --code "rs:n=146,k=114,$rs" "$captures/by70-1-codewords.bin"
	tap_check "BY70-1 words give their frames" cmp out "$captures/by70-1.frames"
	holds "BY70-1 words are clean, on $1" err \
		"$on and [.status, .blocks, .corrected, .failed] == [0, 27, 0, 0]"

	run decode --json --code "rs:$rs" "$captures/meteor-m2-2-codewords.bin"
	tap_equal "Meteor words differ from the truth only where past repair" "1 $bad" \
		"$status $(cmp -l out "$captures/meteor-m2-2-codewords.data" 2>&1 |
			awk '{ print int(($1 - 1) / 223) }' | uniq | paste -sd,)"
	holds "the 13 Meteor words are reported, on $1" err \
		"$on and [.blocks, .corrected, .failed, .bytes_out] == [360, 904, 13, 80280] and
		 .failures == [$bad | {index: ., offset: (. * 223), length: 223, cause: \"none\"}]"

	run decode --json --code conv:k=7,g=171/133 "$captures/by70-1-aligned.s8"
	tap_check "BY70-1 soft symbols give their bytes" cmp out "$captures/by70-1-aligned.bin"
	holds "Viterbi output is unverified, on $1" err \
		"$on and .status == 0 and .unverified == 1"
}

needs "real captures" "$captures" || tap_done
decodes_captures "$(best_implementation)"
! on_user_engine || KFEC_IMPLEMENTATION=scalar decodes_captures scalar
tap_done
