# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# The modules that use kfec, which would keep it loaded.

mapfile -t kfec_users < <(grep -vx kfec "$KFEC_MODULES/load-order")

unload_users()
{
	local user

	for user in "${kfec_users[@]}"; do
		tap_check "$user unloads" rmmod "$user"
	done
}

load_users()
{
	local user

	for user in "${kfec_users[@]}"; do
		tap_check "$user loads again" insmod "$KFEC_MODULES/$user.ko"
	done
}
