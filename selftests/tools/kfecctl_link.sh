#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# What kfecctl link refuses before it asks the kernel.
set -u
. "$(dirname "$0")/../lib/kfecctl.sh"

# Each has a later mistake too, so that nothing can reach this host's kernel.
add() { refuses "$1" 2 "$2" link add fec0 --remote 192.0.2.2 --port 7000 "${@:3}"; }
accepts() { add "$1" 'above --repair-max' --repair-min 9 --repair-max 8 "${@:2}"; }

refuses "no peer" 2 'needs --remote ADDRESS and --port N' link add fec0 --port 7000
refuses "no name" 2 'argument is missing' link add --remote 192.0.2.2 --port 7000
refuses "a long name" 2 '1 to 15 bytes' link add sixteen-letters- --remote 192.0.2.2
refuses "a template" 2 'no name for a device' link add 'fec%d' --remote 192.0.2.2
refuses "a host name" 2 'no host name' link add fec0 --remote localhost --port 1
refuses "a port in the address" 2 'or port' link add fec0 --remote 192.0.2.2:7000 --port 1
refuses "port 0" 2 '--port.* 1 to 65535' link add fec0 --remote 192.0.2.2 --port 0
refuses "a fixed setting" 2 'are fixed' link set fec0 --port 1
refuses "nothing to set" 2 'needs a setting' link set fec0
refuses "an unknown action" 2 'add, set, del or show' link make fec0
refuses "a setting to del" 2 'link del does not take --data' link del fec0 --data 1
add "mixed families" 'both be IPv4' --local ::1
add "an unknown device" "no device 'nonesuch'" --dev nonesuch
add "too much data" '--data.* 1 to 128' --data 129
add "too much repair" '--repair.* 0 to 128' --repair 129
add "too many blocks" '--interleave.* 1 to 16' --interleave 17
add "too long a flush" '--flush.* 0 to 1000, in milliseconds' --flush 1001
add "seconds" '--order.* in milliseconds' --order 1s
add "too small an MTU" '--mtu.* auto or .* 68 to 9216' --mtu 67
add "too large an MTU" '--mtu.* 68 to 9216' --mtu 9217
add "bounds on a fixed number" 'go with --repair auto' --repair 3 --repair-max 5
accepts "the limits" --data 128 --interleave 16 --flush 1000 --order 1000 --mtu 9216
accepts "as people type" --data ' 10 ' --repair Auto --flush '20 MS' --order Off --mtu ' auto'
tap_done
