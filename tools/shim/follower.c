// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A process reads its profiles once, so its streams have no change to follow. */
#include "monitor/follower.h"

struct kfec_follower *kfec_follower_create(struct kfec_code *code, struct kfec_monitor *monitor,
					   kfec_follower_check_t *check, struct kfec_error *error)
{
	return NULL;
}

void kfec_follower_destroy(struct kfec_follower *follower)
{
}

bool kfec_follower_exchange(struct kfec_follower *follower, struct kfec_code **code)
{
	return false;
}
