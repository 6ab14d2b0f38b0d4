#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl with rs:decoder=list.
. "$(dirname "$0")/../lib/kfecctl.sh"

SMALL=rs:n=15,k=7,poly=0x13,decoder=list
SENT=010203040506070006080b0f080200
HEARD=04020a0a050d07030408010f02020b

refuses "mult needs the list decoder" 2 'mult .*decoder=list' show rs:mult=4
refuses "so does a budget" 2 'budget .*decoder=list' show rs:decoder=berlekamp,budget=9
refuses "mult has a limit" 2 'mult' show "$SMALL,mult=17"
refuses "so has the budget" 2 'budget' show "$SMALL,budget=1048577"
refuses "wide symbols" 2 'list' show rs:poly=0x409,decoder=list
refuses "no tier" 2 'at least one tier' show "$SMALL,hard=0,erase=0,kv=0"
run show --json "$SMALL"
holds "show" out '.list and .soft and .sleeps and
	(.spec | endswith("decoder=list,mult=4,hard=1,erase=1,kv=1"))'

code=rs:n=15,k=5,poly=0x13
# Seven symbols of the word of zeros are wrong.
echo 010002000300040009000600030000 >seven
gives "seven errors defeat RS(15,5)" 1 0100020003 decode --code $code --format hex seven
gives "but not its list decoder" 0 0000000000 \
	decode --code $code,decoder=list,mult=8 --format hex --json seven
holds "which says that it was needed" err '[.blocks, .corrected, .listed] == [1, 7, 1]'
gives "without its last tier the data passes through" 1 0100020003 \
	decode --code $code,decoder=list,mult=8,kv=0,erase=0 --format hex seven
gives "as it does past the budget" 1 0100020003 \
	decode --code $code,decoder=list,mult=8,budget=1 --format hex seven

# 0c08080001 0f04000900060a0c000f is as near to this one as the zeros are.
echo 0100020003000400090006000c0000 >tie
gives "a tie is a failure" 1 0100020003 decode --code $code,decoder=list,mult=8 --format hex tie

echo 0f0f0f0f0f0f0f0006080b0f080200 >erased
gives "--erasures counts symbols" 0 01020304050607 \
	decode --code $SMALL --format hex --erasures 0-6 --json erased
holds "hard decoding was enough" err '[.corrected, .listed] == [7, 0]'

code=rs:n=40,k=30,depth=3
seq 99 >text
for len in 0 1 2 90 92 200; do
	head -c $len text >data
	kfecctl encode --code $code,decoder=list --format s8 data coded
	gives "$len bytes at depth 3" 0 "$(hex data)" decode --code $code,decoder=list coded
done
tap_check "encoding is unchanged" cmp coded <(kfecctl encode --code $code --format s8 data)
refuses "a cut symbol" 2 'inside a symbol' decode --code $SMALL <(head -c 59 coded)
refuses "parity alone" 2 'no data' decode --code $SMALL <(head -c 32 coded)

answer="${SENT:0:14} ${SENT:14} accepted"
for ((i = 0; i < 15; i++)); do
	if [ "${SENT:2*i:2}" = "${HEARD:2*i:2}" ]; then
		echo "$i 0x${SENT:2*i:2} 1"
	else
		echo "$i 0x${HEARD:2*i:2} 0.55"
		echo "$i $((16#${SENT:2*i:2})) 45%"
	fi
done >word
run guess --code $SMALL word
tap_equal "guess finds the word that was sent" "0 $answer" "$status $(cut -d : -f 1 out)"
{ printf '\xef\xbb\xbfPosition,Symbol,Probability\r\n'; sed 's/ /, /g; s/$/\r/' word; } >csv
run guess --code $SMALL --count 4 --json csv
holds "from a spreadsheet, ranked" out ".accepted and .listed and
	(.words[0] | .data + .parity == \"$SENT\" and .changed == 9) and
	([.words[].cost] | . == sort)"

refuses "not without Koetter-Vardy" 1 'no ' guess --code $SMALL,kv=0 word
refuses "guess with a hard decoder" 2 'decoder=list' guess --code rs word
refuses "a position outside" 2 'line 1: the position' guess --code $SMALL <<<'15 1 1'
refuses "a symbol outside" 2 'line 2: the symbol' guess --code $SMALL <<<$'\n1 16 1'
kfecctl guess --code $SMALL word >plain
while read -r form; do
	run guess --code $SMALL < <(while read -r position symbol probability; do
		# shellcheck disable=SC2059 # the form is what is tested
		printf "${form//@/${probability/./,}}\n" "$position" "$symbol" "$probability"
	done < <(sed 's/45%/0.45/; s/ 1$/ 1.0/' word))
	tap_check "candidates saved as $form" cmp out plain
done <<<'%.1f,%.1f,%s
%.18e %.18e %.18e
%d;%d;@%.0s
%d\t%d\t@%.0s
%d,%d,"@"%.0s
(%d, %d, %s),'
refuses "a mistyped first line is no heading" 2 "line 1: the position: 'O'" \
	guess --code $SMALL <<<$'O,1,0.9\n1,2,0.9'
refuses "half a position" 2 'the position' guess --code $SMALL <<<'1.5 1 1'
refuses "one comma too many" 2 'write a position' guess --code $SMALL <<<'1,2,0,5'
refuses "too much probability" 2 'more than 1' guess --code $SMALL <<<$'1 2 .7\n1 3 .7'
refuses "no candidates" 2 'no candidates' guess --code $SMALL </dev/null

if on_user_engine; then
	kfecsim ber --code "${SMALL%,*}" --code "$SMALL" --ebn0 5 --bits 1 --json \
		--plot rates.svg --plot-frames >out
	holds "at 5 dB it loses under a third of what hard decoding loses" out \
		'[.curves[].points[0].fer] | .[1] < .[0] / 3'
	tap_check "the plot is of frames" grep -q 'Frame error rate' rates.svg
else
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

	rates_agree --code rs-255-239:decoder=list --ebn0 6
fi
tap_done
