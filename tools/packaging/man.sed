# SPDX-License-Identifier: GPL-2.0 OR MIT
# Fits Sphinx's man pages to a terminal.

# Ask man for tbl, and neither stretch nor hyphenate lines that hold specs and names.
1i '\\" t
/^\.SH NAME$/i .nh\n.ad l

# Sphinx leaves a page's opening under NAME, and no space above a function's parameters.
/^\.SH NAME$/ {
	n
	a .SH DESCRIPTION
}
/^\\fB\(Parameters\|Constants\|Definition\)\\fP/i .sp

# groff cannot carry a table's vertical rules over a page break. The last column holds
# the prose, so it gets the width that is left.
/^\.TS$/,/\.$/ {
	/^center;$/d
	/^[|l]*\.$/ {
		s/|/ /g
		s/ \.$/x./
	}
}
