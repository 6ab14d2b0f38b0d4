#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# rs:decoder=list through /dev/kfec.
# shellcheck source=selftests/lib/list_cases.sh
. selftests/lib/list_cases.sh
export KFEC_ENGINE=kernel

list_cases

kfecctl profile add test-list "$SMALL"
gives "a profile keeps its list decoder" 0 0000000000 \
	decode --code @test-list:k=5,mult=8 --format hex seven
run stats --json
holds "and counts its use" out '.profiles[] | select(.name == "test-list") | .decode.listed == 1'
kfecctl profile del test-list

code=rs:n=40,k=30,depth=3,decoder=list
seq 9000 >data
kfecctl encode --code $code --format s8 data coded
kfecctl set workers 3
gives "spread over workers" 0 "$(hex data)" decode --code $code --erasures 6000-6020 coded
kfecctl set workers auto

sweep=(ber --code "rs-255-239:decoder=list" --ebn0 6 --bits 1 --csv -)
tap_equal "error rates are those of the user engine" \
	"$(kfecsim "${sweep[@]}" --engine user)" "$(kfecsim "${sweep[@]}" || echo failed)"
tap_done
