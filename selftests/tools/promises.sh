#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# What earlier releases wrote, on the user engine.
# shellcheck disable=SC2317 # each_release calls the functions
# shellcheck source=selftests/lib/promise_cases.sh
. selftests/lib/promise_cases.sh
export KFEC_ENGINE=user

configuration_cases()
{
	local name spec shown

	tap_check "the configuration of $release is accepted" kfecctl apply --check "$kept/kfec.conf"
	while read -r _ _ name spec; do
		shown=$(KFEC_CONFIG=$kept/kfec.conf kfecctl show --json "@$name" | jq -r .spec)
		tap_equal "its profile $name keeps every value" "" \
			"$(grep -vxFf <(tr :, '\n' <<<"$shown") <(tr :, '\n' <<<"$spec"))"
	done < <(grep ^profile "$kept/kfec.conf")
}

each_release stored_data_cases configuration_cases coding_member_cases
tap_done
