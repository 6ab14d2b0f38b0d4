# SPDX-License-Identifier: GPL-2.0 OR MIT
# Draw as SVG the rows of table.awk in build/bench/speeds: a bar for each ratio.

rows = "build/bench/speeds"
set datafile separator tab
stats rows using 0 nooutput

set terminal svg size 820, 80 + 20 * STATS_records noenhanced font "sans-serif,12" background "white"
set title "Speed as a multiple of the peer's"
set logscale x
set xrange [0.1:1000]
set yrange [STATS_records:-1]
set format x "%gx"
set ytics scale 0
set grid xtics
set style fill solid
unset key

plot rows using (1):0:(1):($2 / $4):($0 - 0.3):($0 + 0.3):ytic(strcol(1) . " / " . strcol(3)) \
		with boxxyerror linecolor "#4c8cc8", \
	rows using ($2 > $4 ? $2 / $4 : 1):0:(sprintf("%.3gx", $2 / $4)) with labels left offset 1, 0
