# SPDX-License-Identifier: GPL-2.0 OR MIT
# Lay out the benchmark. A line with no tab is a heading. A row has the work, kfec's
# figure and, if there is one, the peer and its figure. With the clock in the
# variable ghz, a rate is also given in cycles for a byte of data.

function figure(value) {
	return sprintf(value < 0.1 ? "%.2e" : value < 1000 ? "%.1f" : "%.0f", value)
}

BEGIN { FS = "\t" }
/^#/ { print; next }
NF == 1 {
	rates = ghz && /Mbit\/s/
	printf "\n%s\n%-38s %9s %9s  %-26s %7s\n", $0, "work", "kfec", rates ? "cycles/B" : "",
	       "peer", "ratio"
	next
}
{
	printf "%-38s %9s %9s", $1, figure($2), rates ? sprintf("%.2f", 8000 * ghz / $2) : ""
	if ($3 != "")
		printf "  %-16s %9s %6.2fx", $3, figure($4), $2 / $4
	print ""
	fflush()
}
