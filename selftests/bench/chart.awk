# SPDX-License-Identifier: GPL-2.0 OR MIT
# Draw the speed rows that have a peer and a target, as table.awk reads them, as
# an SVG chart: a bar for each ratio on a logarithmic scale, and a tick for its target.

function x_of(ratio) {
	return LEFT + (log(ratio < 0.25 ? 0.25 : ratio) - log(0.25)) * SCALE
}

function text(x, y, words, style) {
	gsub(/&/, "\\&amp;", words)
	gsub(/</, "\\&lt;", words)
	body = body sprintf("<text x='%d' y='%d' %s>%s</text>\n", x, y, style, words)
}

BEGIN {
	FS = "\t"
	LEFT = 330
	SCALE = 62
	LINE = 20
	y = 30
}

NF == 1 {
	heading = $0
	sub(/, Mbit.*/, "", heading)
	next
}

$3 != "" && $5 == ">=" && $6 > 0 {
	if (heading != "")
		text(8, y += 1.4 * LINE, heading, "font-weight='bold'")
	heading = ""
	ratio = $2 / $4
	text(LEFT - 8, y += LINE, $1 " / " $3, "text-anchor='end'")
	body = body sprintf("<rect x='%d' y='%d' width='%d' height='13' fill='%s'/>\n",
			    LEFT, y - 11, x_of(ratio) - LEFT, ratio >= $6 ? "#4c8cc8" : "#e0903c")
	body = body sprintf("<path d='M%d %dv17' stroke='black' stroke-width='2'/>\n",
			    x_of($6), y - 13)
	text(x_of(ratio > $6 ? ratio : $6) + 6, y, sprintf(ratio < 10 ? "%.2fx" : "%.0fx", ratio))
}

END {
	printf "<svg xmlns='http://www.w3.org/2000/svg' width='820' height='%d' ", y + LINE
	print "font-family='sans-serif' font-size='12'>"
	print "<rect width='100%' height='100%' fill='white'/>"
	print "<text x='8' y='20'>Speed as a multiple of the peer's. A tick is the target.</text>"
	for (ratio = 1; ratio <= 100; ratio *= 10)
		printf "<path d='M%d 40V%d' stroke='#ccc'/><text x='%d' y='36' %s>%dx</text>\n",
		       x_of(ratio), y + 6, x_of(ratio), "text-anchor='middle'", ratio
	print body "</svg>"
}
