# SPDX-License-Identifier: GPL-2.0 OR MIT
# Lay out the benchmark. A line with no tab is a heading. A row has the work,
# kfec's figure, the peer, its figure, >= or <=, and the target or 0. The target
# is for the ratio, or for the figure itself if there is no peer.

function figure(value) {
	return sprintf(value < 0.1 ? "%.2e" : value < 1000 ? "%.1f" : "%.0f", value)
}

function line(work, ours, peer, theirs, ratio, target, verdict,    text) {
	text = sprintf("%-36s %9s  %-12s %9s %7s  %-8s %s",
		       work, ours, peer, theirs, ratio, target, verdict)
	sub(/ +$/, "", text)
	print text
}

BEGIN {
	FS = "\t"
}

NF == 1 {
	print "\n" $0
	line("work", "kfec", "peer", "", "ratio", "target", "")
	next
}

{
	peer = $3 != ""
	result = peer ? $2 / $4 : $2
	met = $5 == ">=" ? result >= $6 : result <= $6
	line($1, figure($2), $3, peer ? figure($4) : "", peer ? sprintf("%.2fx", result) : "",
	     $6 ? $5 " " $6 (peer ? "x" : "") : "", !$6 ? "" : met ? "met" : "MISSED")
}
