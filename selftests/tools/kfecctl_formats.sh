#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# The formats of the coded side, and lists of erasures, as people save them.
. "$(dirname "$0")/../lib/kfecctl.sh"

# values BITS ONE ZERO: a string of bits, each spelled in hex.
values() { sed "s/1/I/g; s/0/$3/g; s/I/$2/g" <<<"$1"; }

# b5 under the default convolutional code, with its padding.
B5=11100010011010011100101101110000
gives "encoding gives bits" 0 e269cb70 encode --code conv < <(unhex b5)
gives "encoding gives hex" 0 "$(hex <<<e269cb70)" encode --code conv --format hex < <(unhex b5)
while read -r format one zero; do
	gives "encoding gives $format" 0 "$(values $B5 "$one" "$zero")" \
		encode --code conv --format "$format" < <(unhex b5)
done <<<"s8 7f 81
u8 ff 01
u3 07 00
U1 01 00
F32 0000803f 000080bf"

while read -r format one zero name; do
	gives "$format: $name" 0 b5 decode --code conv --format "$format" \
		< <(unhex "$(values $B5 "$one" "$zero")")
	gives "$format: $name, inverted" 0 b5 decode --code conv --format "$format" --invert \
		< <(unhex "$(values $B5 "$zero" "$one")")
done <<<"s8 7f 80 -128
u8 ff 00 both extremes
u3 04 03 the weakest levels
u1 01 00 unpacked bits
f32 0000807f 000080ff infinities
f32 6f12833a 6f1283ba a thousandth"
gives "bits, inverted, to a soft decoder" 0 b5 \
	decode --code conv --format bits --invert < <(unhex 1d96348f)
gives "weak values keep their weight" 0 b5 \
	decode --code conv < <(unhex 6464649c9c9cfb050564fb05fb9c9c6464649c9c649c64649c646464)
gives "erasures zero single soft values" 0 b5 decode --code conv --erasures 6-8,10-12 \
	< <(unhex 6464649c9c9c9c6464649c649c9c9c6464649c9c649c64649c646464)
gives "u3: weak levels keep their weight" 0 b5 decode --code conv --format u3 \
	< <(unhex 07070700000003040407030403000007070700000700070700070707)
refuses "u3: a byte out of range" 2 'offset 300000 is 8, .* 0 to 7' \
	decode --code conv --format u3 - /dev/null < <(head -c 300000 /dev/zero; unhex 0807)
refuses "u1: a byte out of range, inside a symbol" 2 'offset 10 is 255, .* 0 to 1' \
	decode --code $A --format u1 < <(unhex 00010001000100010001ff0100010001)

# wrong_bytes FORMAT EBN0: with the same noise each time. The data is random,
# since ties between paths favour zeros.
head -c 250000 /dev/zero | kfecsim channel --bsc 0.5 --seed 2 --quiet >random
kfecctl encode --code conv random sent 2>/dev/null
wrong_bytes()
{
	kfecsim channel --code conv --ebn0 "$2" --format "$1" --quiet <sent |
		kfecctl decode --code conv --format "$1" 2>/dev/null | cmp -l - random | wc -l
}
soft=$(wrong_bytes s8 2.5)
tap_check "3-bit input costs more than 0.1 dB" test "$(wrong_bytes u3 2.6)" -gt "$soft"
tap_check "and less than 0.3 dB" test "$(wrong_bytes u3 2.8)" -lt "$soft"
tap_check "hard input costs more than 1.7 dB" test "$(wrong_bytes u1 4.2)" -gt "$soft"
tap_check "and less than 2.3 dB" test "$(wrong_bytes u1 4.8)" -lt "$soft"

# This word has 4-bit symbols. Four of them are unknown, which only erasures can mend.
SMALL=rs:n=10,k=6,poly=0x13,fcr=6
gives "a symbol is as many values as it has bits" 0 \
	"$(values 1010000001111111001111001010110110010111 7f 81)" \
	encode --code $SMALL --format s8 < <(unhex 0a00070f030c)
while read -r format one zero unknown; do
	spelled=$(values '????0000????????00111100????110110010111' "$one" "$zero")
	gives "$format: unknown symbols are erasures" 0 0a00070f030c \
		decode --code $SMALL --format "$format" < <(unhex "${spelled//\?/$unknown}")
done <<<"s8 01 ff 00
u8 81 7f 80
f32 0000803f 000080bf 0000c07f"
gives "--invert flips only a symbol's bits" 0 0a00070f030c \
	decode --code $SMALL --invert < <(unhex 050f08000c0305020608)
refuses "input that ends inside a symbol" 2 'inside a symbol' \
	decode --code $A --format s8 < <(unhex 7f7f7f)
refuses "input that ends inside a float" 2 'inside a symbol' \
	decode --code conv --format f32 < <(unhex 0000803f00)

# Several chunks long. dd cuts the pipe inside symbols and floats.
seq 20000 | head -c 90002 >bytes
tr '0-9\n' '\000-\003\001\002\003\000\001\002\003' <bytes >narrow
# shellcheck disable=SC2317 # tap_check calls it
round_trip()
{
	kfecctl encode --code "$1" --format "$2" "$3" | dd obs=4099 status=none |
		kfecctl decode --code "$1" --format "$2" --json 2>err | cmp - "$3" &&
		jq -e '.corrected == 0 and .status == 0' err
}
for format in bits hex s8 u8 f32 u3 u1; do
	tap_check "$format carries 8-bit symbols" round_trip rs:depth=3 $format bytes
	tap_check "$format carries 5-bit symbols" round_trip rs-31-25 $format narrow
	tap_check "$format carries 10-bit symbols" round_trip rs:n=99,k=95,poly=0x409 $format narrow
	tap_check "$format carries frames" round_trip conv:rate=3/4,len=101 $format bytes
done

for text in "$W" "${W^^}\r\n" "0x$W" '6b 66 65 63\r2d72\t7321\n\nf32e25fe' \
	'0x6b, 0x66, 0x65, 0x63; 0X2D,"72",73:21:f3-2e\xc2\xa025 fe' "# caf\xc3\xa9\n$W # 00\n"; do
	for bom in '' '\xef\xbb\xbf'; do
		gives "hex: $bom$text" 0 $D decode --code $A --format hex < <(printf %b "$bom$text")
	done
done
# shellcheck disable=SC2001 # bash before 5.2 has no & in a replacement
for text in "{$(sed 's/../0x&, /g' <<<$W)};" "[$(sed "s/../'&', /g" <<<$W)]" \
	"\"$(sed 's/../\\x&/g' <<<$W)\""; do
	gives "hex from a program: $text" 0 $D decode --code $A --format hex <<<"$text"
done
refuses "hex: a list that may be decimal" 2 'may be decimal' \
	decode --code $A --format hex <<<'[12, 34]'
refuses "hex: escapes among letters" 2 'two hex digits' decode --code $A --format hex <<<'\x6bab'
gives "hex: 0xa is a byte" 0 0a00070f030c \
	decode --code $SMALL --format hex <<<"0xa 0x0 0x7 0xf 0x3 0xc 0xa 0xd 0x9 0x7"
gives "hex: a mistake fails after the output so far" 2 $D \
	decode --code $A --format hex < <(printf '%s\r\n\r\n6g' $W)
says "and names its line" 2 "line 3: 'g'"
refuses "hex: half a byte" 2 'line 1: an odd number' decode --code $A --format hex <<<"6b6 665"
refuses "hex: od's addresses" 2 "addresses" decode --code conv --format hex \
	< <(od -Ax -tx1 <<<text)
refuses "hex: a dump's addresses" 2 "line 1: ':'" decode --code $A --format hex < <(xxd <<<text)
refuses "hex: a binary file" 2 'binary' decode --code $A --format hex < <(unhex f32e25fe)

# Symbols 0, 3, 8 and 11 are lost, and erasing any fifth would fail.
unhex 006665002d727321002e2500 >lost
for text in '11,0,8,3' '0;3; 8 ;11;\r\n' '0\r\n3\r\n\r\n8\r\n011' '0x0 0X3\t0x8 0xB' \
	'# lost\n0-0, 3 - 3, "8", 8\xe2\x80\x938, 11 # 5\n' '[0, 3,\n 8, 11]\n' \
	'Bad bytes\n\n"offset"\n0\n3\n8\n11\n' \
	'# Mapfile\n0x00000008  -  1\n0x0 0x1 -\n0x1 0x2 +\n0x3 0x1 *\n0x8 0x1 /\n0xB 0x99 ?\n'; do
	for bom in '' '\xef\xbb\xbf'; do
		printf %b "$bom$text" >list
		gives "erasures: $bom$text" 0 $D decode --code $A --erasures-file list lost
	done
done
for encoding in UTF-16 UTF-16LE UTF-16BE LATIN1; do
	printf '6b\xc2\xa066\n' | iconv -f UTF-8 -t $encoding >other
	refuses "hex in $encoding" 2 'line 1: .*not UTF-8.* iconv' decode --code $A --format hex other
	refuses "erasures in $encoding" 2 'line 1 is not UTF-8.* iconv' \
		decode --code $A --erasures-file other lost
done
refuses "an invisible character" 2 invisible decode --code $A --erasures $'0,3\xe2\x80\x8b' lost
refuses "--erasures in Latin-1" 2 'not UTF-8' decode --code $A --erasures $'0,\xa03' lost
gives "a character that two reads divide" 0 $D decode --code $A --format hex \
	< <(printf '\xc2' && sleep 0.2 && printf '\xa0%s' $W)
refuses "erasures that never end" 2 'larger than 1024 MiB' \
	decode --code $A --erasures-file <(tr '\0' '#' </dev/zero) lost
refuses "candidates that never end" 2 'larger than 4 MiB' guess --code rs:decoder=list <(yes '')
gives "whole numbers saved as floats" 0 $D \
	decode --code $A --erasures '0E+00 3.0 8.000000e+00 1.1e1' lost
echo 8 11 >list
gives "both options add up" 0 $D decode --code $A --erasures '3, 0' --erasures-file list lost
yes 11,0,8,3 | head -n 5000 >list
gives "repeats count once" 0 $D decode --code $A --erasures-file list lost
gives "a fifth erasure" 1 006665002d727321 decode --code $A --erasures 11,0,8,3,5 lost
while read -r list pattern; do
	refuses "erasures $list" 2 "$pattern" decode --code $A --erasures "${list/_/ }" lost
done <<<"12 erasure 12 is past the end
0-999999999999999 erasure 999999999999999 is past the end
-1 '-1' is negative
3_-7 '-7' is negative
7-3 '7-3' is reversed
3- '3-' is neither
1.5 '1.5' is neither
1.000 '1.000' is neither
1.2e3 '1.2e3' is neither
18446744073709551615 past the end
18446744073709551616 '18446744073709551616'"
refuses "past the end of a pipe" 2 'erasure 12 is past' decode --code $A --erasures 12 < <(cat lost)
printf '1\r\n2\r\nthree\r\n' >list
refuses "a mistake in a file" 2 "list, line 3: erasure 'three'" \
	decode --code $A --erasures-file list lost
while read -r text pattern; do
	refuses "erasures saved as $text" 2 "$pattern" \
		decode --code $A --erasures-file <(printf '%b' "${text//_/ }") lost
done <<<'"1,200" line 1: .1,200. may be one number
3\n1,200\n1,201\n line 2: .1,200. may be one number
1_200\n1_201\n may be one number
1,200;1,300 may be one number
"8,0" may be one number
start,end\n3,8\n line 2: a table of several columns
,offset\n0,3\n several columns
[(0,_3),_(8,_11)] several lists
l1\n3\n line 1: erasure .l1.
offset\nn/a\n3\n line 2: erasure .n/a.
NaN\n3\n line 1: erasure .NaN.
O\n3\n line 1: erasure .O.
0x00000000_?_1\n0x0_0x1\n line 2: .* ddrescue map'
for text in '100,200,300' '100,200\n3,17\n'; do
	refuses "the list $text is read whole" 2 'erasure [23]00 is past' \
		decode --code $A --erasures-file <(printf '%b' "$text") lost
done
kfecctl encode --code $A --format f32 < <(unhex $D) >floats
dd if=/dev/urandom of=floats bs=32 seek=2 count=4 conv=notrunc status=none
gives "a ddrescue map counts bytes of the file" 0 $D decode --code $A --format f32 \
	--erasures-file <(printf '0x00000000 + 1\n0x00000040 0x00000080 -\n') floats
refuses "list and input on one stream" 2 'both' decode --code $A --erasures-file - <lost

# erase_across CODE DATA FIRST COUNT BYTES: zeroes COUNT symbols of BYTES each.
# shellcheck disable=SC2317 # tap_check calls it
erase_across()
{
	kfecctl encode --code "$1" "$2" coded &&
		dd if=/dev/zero of=coded bs="$5" seek="$3" count="$4" conv=notrunc status=none &&
		! kfecctl decode --code "$1" coded /dev/null &&
		kfecctl decode --code "$1" --erasures "$3-$(($3 + $4 - 1))" coded | cmp - "$2"
}
cat bytes bytes bytes >long
tap_check "a range across two reads" erase_across rs long 262130 32 1
tap_check "offsets count two-byte symbols" \
	erase_across rs:n=100,k=90,poly=0x1100b long 131067 10 2
tap_done
