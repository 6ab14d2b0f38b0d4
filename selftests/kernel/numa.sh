#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# Workers beyond one NUMA node's CPUs run on another node.
set -u
. "$(dirname "$0")/../lib/module.sh"
NODES=/sys/devices/system/node

# The nodes of the CPUs that have started a piece.
nodes_at_work()
{
	local cpu

	for cpu in "$TRACING"/per_cpu/cpu*; do
		! grep -q kfec_piece_start: "$cpu/trace" || echo "$NODES"/node*/"${cpu##*/}"
	done | cut -d / -f 6 | sort -u
}

if [[ ! -d $NODES/node1 ]]; then
	tap_skip "workers use every node" "this machine has one NUMA node"
	tap_done
fi
has_tracing
head -c 8M /dev/zero >data
kfecctl set workers auto
for cpu in 0 $(($(nproc) - 1)); do
	tap_check "work is submitted on CPU $cpu" \
		traced taskset -c "$cpu" kfecctl encode --engine kernel --code rs data /dev/null
	tap_equal "and workers use every node" "$(cd $NODES && printf '%s\n' node[0-9]*)" \
		"$(nodes_at_work)"
done
tap_done
