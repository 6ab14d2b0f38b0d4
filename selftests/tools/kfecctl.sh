#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl's commands, statuses and reports, on the user engine.
. "$(dirname "$0")/../lib/kfecctl.sh"

run --help
tap_check "--help lists the commands" grep -q '^  decode ' out
run --version --json
holds "--version as JSON" out '.version | test("^[0-9]+[.][0-9]+[.][0-9]+$")'
refuses "an unknown short option" 2 "invalid option -- 'z'" show -z
refuses "guess with no code" 2 'needs --code' guess
refuses "stats in two forms" 2 'not both' stats --json --prometheus
refuses "apply in two ways" 2 'not both' apply --check --dry-run /dev/null
refuses "an unknown profile action" 2 'add, del and list' profile rename
refuses "--replace without add" 2 'only profile add' profile del --replace a
refuses "a name past any implementation's" 2 'too long' set implementation "$(printf %099d 0)"
refuses "an offset that never ends" 2 'too long' \
	decode --code $A --erasures "$(printf %0999d 1)" /dev/null
refuses "a folder as input" 3 'directory' encode --code $A .
for command in encode decode guess list show profile stats monitor set link save apply atm; do
	run "$command" --help
	tap_check "$command --help has an example" grep -q "^  .*kfecctl $command" out
	tap_equal "and fits a terminal" "" "$(awk 'length > 80' out)"
done
tap_check "--version" grep -qE '^kfecctl [0-9]+\.[0-9]+' <(kfecctl --version)

refuses "no command" 2 'no command'
refuses "unknown command" 2 "'frob'" frob
refuses "unknown option" 2 "'--frob'" decode --frob
refuses "option without its value" 2 "'--code' requires an argument" decode in --code
refuses "flag with a value" 2 "'--invert' doesn't allow an argument" decode --invert=1
refuses "an ambiguous abbreviation" 2 "'--era' is ambiguous" decode --era 1
run --js --eng user show -- rs
holds "options may be abbreviated, and come before the command" out '.engine == "user"'
tap_check "help COMMAND is its --help" cmp <(kfecctl help link) <(kfecctl link -h)
refuses "an option's text cannot drive a terminal" 2 "'--.x1b.2J'" decode $'--\e[2J'
refuses "repeated option" 2 'twice' decode --code rs --code conv
refuses "another command's option" 2 "encode: .* '--invert'" encode --code rs --invert
refuses "an option pasted with a long dash" 2 "long dash" encode --code rs a —json
refuses "third file" 2 "'c' is one argument too many" encode --code rs a b c
refuses "a spec that makes no code" 2 'prim' encode --code rs:prim=3
refuses "unknown engine" 2 "'gpu'" encode --code rs --engine gpu
KFEC_ENGINE=gpu refuses "unknown engine in the environment" 2 KFEC_ENGINE encode --code rs
KFEC_IMPLEMENTATION=mmx refuses "unknown implementation" 2 KFEC_IMPLEMENTATION show rs
refuses "unknown format" 2 "'s16'" encode --code rs --format s16
refuses "no profiles on the user engine" 2 'profile' show @downlink
refuses "no counters on the user engine" 2 '--engine user' stats --engine user
refuses "unknown setting" 2 "'colour'" set colour blue
for count in 0 257 -1 two; do
	refuses "set workers $count" 2 'auto or a number from 1 to 256' set workers -- $count
done
refuses "profile add without a spec" 2 'profile add NAME SPEC' profile add name

gives "a short last block" 0 "${W}410000c2da431a" encode --code $A < <(unhex ${D}410000)
gives "erasures at a block's edge" 0 ${D}410000 \
	decode --code $A --erasures 12,13,14,18 < <(unhex ${W}00ffffc2da4300)
for code in $A conv; do
	for command in encode decode; do
		gives "$command $code, empty" 0 '' "$command" --code "$code" --format hex </dev/null
	done
done
gives "parity with no data fails after the rest" 2 $D decode --code $A < <(unhex ${W}0102)
refuses "a symbol outside the field" 2 'field|bits' \
	encode --code rs:n=10,k=6,poly=0x13,fcr=6 < <(unhex 1a00070f030c)

unhex ${W}6a6665632d527321f32e25016b669a632d727321f32e25fe >damaged
gives "a block past repair passes through" 1 ${D}6a6665632d527321$D decode --code $A damaged
says "its index and bytes are reported" 1 'block 1 .* bytes 8-15'
run decode --json --code $A damaged
holds "the summary" err '.engine == "user" and .status == 1 and .failures_cut == false and
	[.blocks, .corrected, .failed, .unverified, .bytes_in, .bytes_out] == [3, 1, 1, 0, 36, 24] and
	.failures == [{index: 1, offset: 8, length: 8, cause: "none"}] and
	.format == "bits" and (has("error") | not)'
run decode --json --code $A < <(cat damaged - <<<x)
holds "the summary carries an error too" err '.status == 2 and .failed == 1 and .error != null'
run decode --frob --json
holds "a usage error is JSON" err '.status == 2 and (.error | contains("--frob"))'
LC_ALL=C run decode --json --code $A $'"no\\\n\e[2J\xff\xc3\xa9'
holds "a file name stays text in JSON" err '.error | contains("\"no\\\\x0a\\x1b[2J\\xff\u00e9")'

yes 6a6665632d527321f32e2501 | head -n 10001 >many
run decode --json --code $A --format hex many
holds "a long list of failures is cut" err \
	'.failed == 10001 and .failures_cut and (.failures | length) == 10000'
refuses "text makes one range of them" 1 'blocks 0-10000 .* bytes 0-80007 are as received' \
	decode --code $A --format hex many
tap_check "in a few lines" test "$(wc -l <err)" -le 3
refuses "scattered failures are cut short" 1 'not listed' \
	decode --code $A --format hex < <(sed "s/$/$W/" many)
tap_check "at about a screenful" test "$(wc -l <err)" -le 50
gives "a block with one word repaired" 1 166e7465726c6561766564206a617461 \
	decode --code $A,depth=2 --format hex <<<16d17465726c6561766564206a617461ceb2a6e7f8273a31
says "has its words counted" 1 ': words 2, .* failed 1,'
says "is not called as received" 1 'bytes 0-15 are repaired in the words that allowed it'

seq 5000 | kfecctl encode --code rs-255-223 >coded
{ head -c 4096 /dev/zero; tail -c +4097 coded; } >wiped
refuses "a wipe has its whole range" 1 'blocks 0-15 .* bytes 0-3567' decode --code rs-255-223 wiped
run decode --json --code rs-255-223 wiped
holds "in JSON too" err '.failures == [{index: 0, offset: 0, length: 3568, cause: "wipe"}]'
refuses "a slip is one range" 1 'blocks 10-107 failed' \
	decode --code rs-255-223 < <(head -c 2600 coded; tail -c +2602 coded)
tap_equal "and is named once" 1 "$(grep -c slip err)"
seq 5000 | kfecctl encode --code rs-204-188 >shortened
refuses "failures to the end are a slip" 1 'cause is a slip.* from block 10 on' \
	decode --code rs-204-188 < <(head -c 2100 shortened; tail -c +2104 shortened)
run decode --code rs-204-188 < <(head -c 2040 shortened; head -c 2040 coded; tail -c +4081 shortened)
tap_equal "failures that end are not" "1 0" "$status $(grep -c slip err)"
refuses "of two causes, that of most" 1 'cause is a slip' \
	decode --code rs-255-223 < <(head -c 9000 wiped; tail -c +9002 wiped)
tap_equal "is the only one" 1 "$(grep -c likeliest err)"
refuses "padding is measured" 1 'remove the last 27 bytes' decode --code rs-255-223 \
	< <(printf hello | kfecctl encode --code rs-255-223; head -c 27 /dev/zero)
refuses "Viterbi output is called unverified" 0 unverified \
	decode --code conv --format bits < <(unhex e269cb70)

run list --json
holds "list" out '([.codecs[].name] | contains(["rs", "conv"])) and
	any(.presets[]; .name == "ccsds-rs") and ([.implementations[] | select(.selected)] | length) == 1'
KFEC_IMPLEMENTATION=scalar run list
tap_check "list names the selected implementation" grep -qE 'scalar +selected' out
run show --json ' RS-204-188: Depth=4'
holds "show resolves a preset" out '(.spec | startswith("rs:n=204,k=188,")) and .detects_failure and
	.repairs == {errors: 8, erasures: 16, burst: 32} and (.overhead * 1000 | round) == 85'
run show rs-204-188:depth=4
tap_check "show says what a word repairs" grep -q 'repairs: *8 errors or 16 erasures' out
run show erasure:data=6,repair=3
tap_check "show says what shards repair" grep -q 'repairs: *3 lost shards' out
run show conv
tap_check "show gives the free distance" grep -q '4 wrong bits.*free distance 10' out

needs "the libkfec example" "$examples/repair" &&
	tap_equal "the libkfec example" "repaired: forward error correction
4 symbols corrected by the user engine" "$("$examples/repair")"
tap_done
