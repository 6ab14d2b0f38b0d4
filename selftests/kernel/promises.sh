#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# What earlier releases wrote, through the module. Leaves the module as it found it.
# shellcheck disable=SC2317 # each_release calls the functions
# shellcheck source=selftests/lib/promise_cases.sh
. selftests/lib/promise_cases.sh
export KFEC_ENGINE=kernel

# Prints each value that was saved and is not in force. A spec may have gained keys.
lost_values()
{
	kfecctl save --json | jq -c --slurpfile saved "$kept/kfec.json" '
		def values_by_name: (.profiles[] | [.name] + (.spec | split("[:,]"; "")[] | [.])),
			(.links[] | [.name] + (del(.ifindex) | to_entries[] | [.])),
			{implementation}, {workers};
		[$saved[0] | values_by_name] - [values_by_name] | .[]'
}

configuration_cases()
{
	kfecctl save >fresh
	tap_check "the configuration of $release applies" kfecctl apply "$kept/kfec.conf"
	tap_equal "and restores every value" "" "$(lost_values 2>&1)"
	gives "applied again, it changes nothing" 0 "" apply "$kept/kfec.conf"
	tap_check "and can be removed" forget_configuration
}

module_member_cases()
{
	tap_check "the module's commands print the JSON members of $release" \
		has_members module_commands "$kept/module-members"
}

each_release stored_data_cases configuration_cases module_member_cases
tap_done
