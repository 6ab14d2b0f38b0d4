#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Between them, record and judge must fail every way in which a test program can go wrong.
. selftests/lib/tap.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# expect NAME STATUS PASSED FAILED SKIPPED TAP [LAST-COMMAND]
expect()
{
	local output status

	printf '#!/bin/bash\nprintf %q\n%s\n' "$6" "${7-}" | install /dev/stdin "$work/case"
	selftests/record "$work" "$work/case" &>/dev/null
	output=$(selftests/judge "$work" 2>&1)
	status=$?
	tap_equal "$1" "$2: $3 passed, $4 failed, $5 skipped" "$status: ${output##*$'\n'}"
}

expect "passes are counted" 0 2 0 0 '1..2\nok 1 a\nok 2 b\n'
expect "the plan may come last" 0 1 0 0 'ok 1 a\n1..1\n'
expect "skips are counted apart" 0 1 0 1 '1..2\nok 1 a\nok 2 b # SKIP why\n'
expect "a whole program may skip" 0 0 0 1 '1..0 # SKIP why\n' 'exit 4'
expect "not ok fails, whatever the exit status" 1 1 1 0 '1..2\nok 1\nnot ok 2\n'
expect "a directive does not excuse not ok" 1 0 1 0 '1..1\nnot ok 1 # SKIP\n'
expect "nor does TODO" 1 0 1 0 '1..1\nnot ok 1 # TODO\n'
expect "a missing plan fails" 1 1 1 0 'ok 1\n'
expect "a short run fails" 1 1 1 0 '1..2\nok 1\n'
expect "a long run fails" 1 1 1 0 '1..1\nok 1\nok 2\n'
expect "a repeated number fails" 1 2 1 0 '1..2\nok 1\nok 1\n'
expect "an empty plan fails" 1 0 1 0 '1..0\n'
expect "silence fails" 1 0 1 0 ''
expect "bailing out fails" 1 1 1 0 '1..1\nok 1\nBail out!\n'
expect "an exit status fails" 1 1 1 0 '1..1\nok 1\n' 'exit 3'
expect "so does that of a skip, with no skip" 1 1 1 0 '1..1\nok 1\n' 'exit 4'
expect "a crash fails" 1 1 1 0 '1..1\nok 1\n' 'kill -KILL $$'
KFEC_TEST_TIMEOUT=1 expect "a hang fails" 1 0 1 0 '1..1\n' 'sleep 60'

selftests/record "$work" 2>/dev/null
tap_equal "running nothing fails" 1 $?

# As "make test" does it, with a stage that prints no TAP and fails.
# shellcheck disable=SC2016 # for make
output=$(make -s "RESULTS=$work" SHARED_STAGE= planted \
	--eval 'planted: ; +@$(call stages,help no-such-target)' 2>/dev/null)
tap_equal "a failed stage fails make" "2: 1 passed, 1 failed, 0 skipped" "$?: ${output##*$'\n'}"
tap_done
