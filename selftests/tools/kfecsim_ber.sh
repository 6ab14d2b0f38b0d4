#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecsim ber: its rates against theory, its intervals, files and refusals.
# shellcheck disable=SC2016 # the variables in quotes are those of jq
# shellcheck source=selftests/lib/kfecctl.sh
. selftests/lib/kfecctl.sh
export KFEC_ENGINE=user

# near($x) allows twice the 95% interval, and wants that interval to be narrow.
THEORY='def q: . / (2 | sqrt) | erfc / 2;
	def esn0($rate): pow(10; .ebn0_db / 10) * $rate;
	def choose($n; $k): ($n + 1 | lgamma) - ($k + 1 | lgamma) - ($n - $k + 1 | lgamma) | exp;
	def beyond($n; $t): . as $p |
		1 - ([range($t + 1) | choose($n; .) * pow($p; .) * pow(1 - $p; $n - .)] | add);
	def near($name; $x): (.[$name + "_high"] - .[$name + "_low"]) as $width |
		(.[$name] - $x | fabs) < $width and $width < $x / 2;
	def points: .curves[].points[];'

# sweep NAME FILTER OPTION...
sweep()
{
	kfecsim ber --json "${@:3}" >out
	holds "$1" out "$THEORY ([points] | length > 0) and ($2)"
}

sweep "no code in Gaussian noise" \
	'all(points; near("ber"; 2 * esn0(1) | sqrt | q) and .unflagged == .frame_errors)' \
	--code none --ebn0 0:8:4
sweep "no code in Rayleigh fading" \
	'all(points; near("ber"; (1 - (esn0(1) / (1 + esn0(1)) | sqrt)) / 2))' \
	--code none --channel Rayleigh --ebn0 '0, 10;20'
sweep "bursts, whose interval is far wider than the binomial one" \
	'all(points; near("ber"; 50 / 2050 * 128 / 255) and
	 .ber_high - .ber_low > 5 * 4 * (.ber / .bits | sqrt))' \
	--code none --burst 50 --gap 2000 --ebn0 30 --errors 300
sweep "RS(255,239) fails with more than 8 wrong bytes" \
	'all(points; near("fer"; 1 - pow(1 - (2 * esn0(239 / 255) | sqrt | q); 8) |
	 beyond(255; 8)))' --code rs-255-239 --ebn0 5.5,6
sweep "RS(31,25) has 5-bit symbols, and miscorrects about one failure in seven" \
	'all(points; near("fer"; 1 - pow(1 - (2 * esn0(25 / 31) | sqrt | q); 5) | beyond(31; 3))
	 and (.unflagged / .frame_errors | . > 0.08 and . < 0.16))' --code rs-31-25 --ebn0 4
sweep "finer input decodes better" \
	'[.curves[].input] == ["8-bit", "3-bit", "hard", "llr"] and ([points.ber] |
	 .[0] < .[1] and .[1] < 3 * .[0] and .[2] > 10 * .[1] and (.[3] / .[0] - 1 | fabs) < 0.2)' \
	--code conv --input llr,hard,3-bit,8-bit --ebn0 2
sweep "knowing the fade is worth more than a factor of ten" \
	'[points.ber] | .[0] > 0 and .[1] > 10 * .[0]' \
	--code conv --channel rayleigh --input 8-bit,hard --ebn0 5 --bits 1
sweep "a curve ends with no errors, and still has an upper bound" \
	'[points] | length == 2 and .[0].fer == 1 and .[1].fer == 0 and .[1].bits < 3.2e6 and
	 .[1].bits >= 3e6 and .[1].fer_high > 3 / .[1].frames' \
	--code aal1 --ebn0 6,14,15 --bits 3e6
sweep "a chain loses frames in heavy noise, and none at the 4.5 dB that DVB-S asks for" \
	'[points] | .[0].lost == .[0].frames and .[0].ber == 0.5 and .[1].frame_errors == 0' \
	--code dvb-s --ebn0 -10,4.5 --bits 1
sweep "a frame that is flagged and dropped is an error, but is not lost" \
	'[points] | .[0].frame_errors > 20 and .[0].lost < .[0].frame_errors / 4 and .[0].ber > 0.01' \
	--code ccsds --ebn0 2.2 --bits 1
sweep "a curve ends at the floor" '[points.ebn0_db] == [0, 2, 4, 6]' \
	--code none --ebn0 0:9:2 --floor 0.01

for seed in {1..40}; do
	kfecsim ber --json --code none --burst 200 --gap 20000 --ebn0 30 --errors 1 --seed "$seed"
done | jq -s '[.[].curves[].points[]]' >out
holds "intervals hold the true rate of a bursty channel for most seeds" out \
	'(200 / 20200 * 128 / 255) as $x | (map(.ber) | unique | length > 30) and
	 (map(select(.ber_low < $x and $x < .ber_high)) | length >= 35)'

kfecsim ber --code none --code ' RS:n=12, k=8' --ebn0 1:2:0.5 --csv all.csv --plot all.svg >table
tap_equal "the table has a line for each point" 6 "$(grep -c 'e-0.*(.*(' table)"
tap_equal "a point depends on the seed, not on the sweep" "$(tail -1 all.csv)" \
	"$(kfecsim ber --code rs:n=12,k=8 --ebn0 2 --csv - | tail -1)"
tap_check "the CSV and the plot parse, and have every point" python3 -c '
import csv, xml.dom.minidom
rows = list(csv.DictReader(open("all.csv")))
assert [row["ebn0_db"] for row in rows] == ["1", "1.5", "2"] * 2
assert rows[3]["code"].startswith("rs:n=12,k=8,") and rows[3]["lost"] == "0"
plot = xml.dom.minidom.parse("all.svg")
marks = [use for use in plot.getElementsByTagName("use") if use.getAttribute("xlink:href") == "#gpPt6"]
assert len(marks) == 6 + 2, "each point, and each curve in the key"
assert " RS:n=12, k=8, hard" in plot.toxml()'

name='"`touch run`'\''; $(touch run).svg'
kfecsim ber --code none --ebn0 30 --bits 1 --plot "$name" >out 2>err
tap_equal "a plot may have any name, and no point" "0 </svg>" \
	"$? $(grep -v "no errors" err; ls run 2>/dev/null; grep -o '</svg>' "$name")"

tap_check "a curve with no point is named" grep "none, .* had no errors" err
PATH=/nowhere "$(command -v kfecsim)" ber --code none --plot none.svg >out 2>err
status=$?
says "--plot needs gnuplot" 3 "install gnuplot"
tap_check "and says so before it measures or writes" test ! -s out -a ! -e none.svg

while IFS='|' read -r expected pattern options; do
	read -ra words <<<"$options"
	kfecsim ber "${words[@]}" >out 2>err
	status=$?
	says "refused: ber $options" "$expected" "$pattern"
done <<'EOF'
2|needs --code|
2|turbo|--code turbo
2|must rise|--code none --ebn0 3,2
2|too long|--code none --ebn0 0:0.5:6
2|at most 256|--code none --ebn0 0:10:0.01
2|go together|--code none --channel burst
2|rician|--code none --channel rician
2|4-bit|--code conv --input 4-bit
2|\.svg|--code none --plot a.png
3|missing/a.csv|--code none --csv missing/a.csv
EOF

tap_done
