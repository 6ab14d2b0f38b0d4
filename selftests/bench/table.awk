# SPDX-License-Identifier: GPL-2.0 OR MIT
# Lay out the benchmark. A line with no tab is a heading. A row has the work, kfec's
# figure and, if there is one, the peer and its figure.

function figure(value) {
	return sprintf(value < 0.1 ? "%.2e" : value < 1000 ? "%.1f" : "%.0f", value)
}

BEGIN { FS = "\t" }
NF == 1 { printf "\n%s\n%-38s %9s  %-26s %7s\n", $0, "work", "kfec", "peer", "ratio" }
NF > 1 && $3 == "" { printf "%-38s %9s\n", $1, figure($2) }
$3 != "" { printf "%-38s %9s  %-16s %9s %6.2fx\n", $1, figure($2), $3, figure($4), $2 / $4 }
