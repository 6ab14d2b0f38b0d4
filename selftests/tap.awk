# SPDX-License-Identifier: GPL-2.0 OR MIT
# Judge one program's TAP, given its exit "status" and its time "limit". Prints
# a line for each skip and each fault, and last "PASSED FAILED SKIPPED".

function fault(why) {
	print "  FAIL " why
	failed++
}

/^1\.\.[0-9]+/ {
	plans++
	planned = substr($1, 4) + 0
	if (!planned && toupper($0) ~ /# *SKIP/) {
		print "  SKIP " $0
		skipped++
		all_skipped = 1
	}
}

/^(not )?ok( |$)/ {
	ran++
	number = $1 == "ok" ? $2 : $3
	if ($1 == "not") {
		fault($0)
	} else if (number ~ /^[0-9]+$/ && number + 0 != ran) {
		fault("out of sequence: " $0)
	} else if (toupper($0) ~ /# *(SKIP|XFAIL|TODO)/) {
		print "  SKIP " $0
		skipped++
	} else {
		passed++
	}
}

/^Bail out!/ {
	fault($0)
}

END {
	if (status == 124)
		fault("no end after " limit " s")
	else if (status > 128)
		fault("killed by signal " status - 128)
	else if (status && !failed && !(status == 4 && all_skipped))
		fault("exit status " status)
	else if (plans != 1)
		fault(plans ? "more than one plan" : "no plan")
	else if (ran != planned)
		fault("planned " planned " tests but ran " ran + 0)
	else if (!ran && !all_skipped)
		fault("no tests")
	print passed + 0, failed + 0, skipped + 0
}
