#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The user engine takes an interim spec as the module does: only for a missing profile.
. "$(dirname "$0")/../lib/kfecctl.sh"
export KFEC_CONFIG=$PWD/kfec.conf

resolved() { kfecctl show "$1" 2>&1 | grep -o 'cells:size=[^ ]*' | head -n 1; }

printf '%s\n' 'profile add line cells:data=30' 'profile add other @none//cells:data=7' >kfec.conf
tap_equal "the profile, with its keys" cells:size=48,data=30,repair=5 \
	"$(resolved @line:repair=5//cells:data=9)"
tap_equal "the interim spec, without them" cells:size=48,data=9,repair=20 \
	"$(resolved @none:repair=5//cells:data=9)"
tap_equal "in the file" cells:size=48,data=7,repair=20 "$(resolved @other)"
for bad in @line//cells:repair=0 @none// @none//@line @no+ne//cells cells//cells; do
	run show "$bad"
	tap_equal "$bad is refused" 2 "$status"
done
tap_done
