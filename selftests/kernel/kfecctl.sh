#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl against the module.
. "$(dirname "$0")/../lib/module.sh"

best=$(best_implementation)
gives "erasures reach the kernel" 0 $D \
	decode --code $A --format hex --erasures 11,0,8,3 <<<006665002d727321002e2500
refuses "the kernel's reason reaches the user" 2 'prim' show rs:prim=3
needs "the libkfec example" "$examples/repair" &&
	tap_check "the libkfec example" grep -q '4 symbols corrected by the kernel' <("$examples/repair")

kfecctl list --json --engine user >user.json
run list --json
holds "both engines list the same codes" out \
	".engine == \"kernel\" and [.codecs, .presets] == ($(<user.json) | [.codecs, .presets])"

start_monitor --json --count 4
gives "profile add" 0 '' profile add test-link $A
gives "a profile works at once" 1 ${D}6a6665632d527321 decode --code @test-link --format hex \
	<<<"6b669a632d727321f32e25fe 6a6665632d527321f32e2501"
refuses "a name that is taken" 2 'test-link' profile add test-link conv
refuses "a profile with a wrong spec" 2 'prim' profile add other rs:prim=3
refuses "a name that would need quoting" 2 'name' profile add $'a"b\\\n' rs
refuses "a name that is too long" 2 'too long' profile add "$(printf '%032d' 0)" rs

stats_hold "stats --json" '.profiles[] | select(.name == "test-link") | .decode |
	[.blocks, .corrected, .failed, .bytes_in, .bytes_out] == [2, 1, 1, 24, 16]'
run stats --prometheus
tap_check "stats --prometheus" \
	grep -qx 'kfec_profile_failed_total{profile="test-link",direction="decode"} 1' out
tap_equal "every line is a metric or its description" '' "$(grep -vE \
	'^(# (HELP|TYPE) kfec_\w+ .+|kfec_\w+(\{\w+="[^"]*"(,\w+="[^"]*")*\})? [0-9]+)$' out)"
tap_check "stats" grep -qE '^@test-link +decode +24 +16 +2 +1 +1 ' <(kfecctl stats)

gives "profile add --replace" 0 '' profile add --replace test-link rs-204-188
tap_check "profile list" grep -qE '^test-link +rs:n=204,k=188' <(kfecctl profile)
gives "profile del" 0 '' profile del @test-link
refuses "a deleted profile" 2 'test-link' show @test-link
refuses "deleting it again" 2 'test-link' profile del test-link

refuses "an unknown implementation" 2 'mmx' set implementation mmx
gives "set implementation" 0 '' set implementation scalar
run show --json rs
holds "it takes effect" out '.implementation == "scalar"'
# Where scalar was already selected, a change of profile stands in for its event.
[ "$best" != scalar ] || { kfecctl profile add spare rs && kfecctl profile del spare; }
await_monitor
tap_equal "monitor ends after --count events" 0 $status
jq -s . events >out
holds "monitor saw each change" out '[.[:3][] | [.event, .name, .replaced]] == [
	["profile-add", "test-link", null], ["profile-add", "test-link", true],
	["profile-del", "test-link", null]] and
	((.[3] | del(.time)) == {event: "set", implementation: "scalar"} or .[3].name == "spare")'
kfecctl set implementation auto
tap_check "auto restores the best" grep -qE "^  $best +selected" <(kfecctl list)

# A stopped monitor falls behind: its socket holds a few hundred events.
start_monitor
kill -STOP "$monitor"
seq -f 'profile add test-%g rs-31-25' 600 >many
kfecctl apply many >/dev/null
kill -CONT "$monitor"
await_event '^lost'
kfecctl profile del test-1
await_event '^profile-del'
stop_monitor
tap_equal "lost stands after the older events and before the newer" \
	"profile-add lost profile-del" "$(cut -d ' ' -f 1 events | uniq | xargs)"

for command in stats monitor; do
	timeout 60 unshare --net kfecctl $command >out 2>err
	status=$?
	says "no $command in another network namespace" 3 'first network namespace only'
done

start_monitor --count 1
gives "set workers" 0 '' set workers 3
await_monitor
tap_check "monitor saw it, and when" grep -xE 'set workers 3 time [-0-9]{10}T[:.0-9]{12}Z' events
tap_check "list shows the workers" grep -qx 'Workers: 3' <(kfecctl list)
seq 100000 >large
kfecctl encode --code rs large spread
tap_check "spread work gives the same bytes" \
	cmp spread <(kfecctl encode --engine user --code rs large)
tap_check "and decodes" cmp large <(kfecctl decode --code rs spread)
kfecctl set workers Auto
run list --json
holds "auto gives a worker for each CPU" out ".workers == $(getconf _NPROCESSORS_ONLN)"

as_nobody encode --code rs
says "no permission for the device" 3 'permission.*--engine user'
as_nobody profile add mine rs
says "no permission to add a profile" 3 CAP_NET_ADMIN
as_nobody set implementation scalar
says "no permission to set" 3 CAP_NET_ADMIN
as_nobody stats --json
holds "anyone may read the counters" out 'any(.codecs[]; .name == "rs" and .decode.blocks > 0)'

# Without this, asking for the family could load the module again.
loader=$(</proc/sys/kernel/modprobe)
echo /bin/false >/proc/sys/kernel/modprobe
unload_users
start_monitor
if rmmod kfec; then
	await_monitor
	mv monitor.err err
	says "monitor ends when the module goes" 3 unloaded
	echo '# kept' >old
	refuses "no module: encode" 3 'modprobe kfec.*--engine user' encode --code rs - old
	tap_equal "OUT is untouched" '# kept' "$(<old)"
	refuses "no module: save" 3 'modprobe kfec' save old
	tap_equal "FILE is untouched" '# kept' "$(<old)"
	refuses "no module: stats" 3 'modprobe kfec' stats
	gives "no module: the user engine" 0 $W encode --engine user --code $A < <(unhex $D)
	tap_check "the module loads again" insmod "$KFEC_MODULES/kfec.ko"
else
	kill $monitor
	tap_fail "the module unloads"
fi
load_users
echo "$loader" >/proc/sys/kernel/modprobe
tap_done
