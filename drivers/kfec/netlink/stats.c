// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Listing the counters: each codec's, then each profile's. */
#include "core/counters.h"
#include "core/profile.h"
#include "core/registry.h"
#include "netlink/family.h"

static const u16 counter_attrs[KFEC_COUNTERS] = {
	[KFEC_COUNTER_BYTES_IN]		= KFEC_A_COUNTER_BYTES_IN,
	[KFEC_COUNTER_BYTES_OUT]	= KFEC_A_COUNTER_BYTES_OUT,
	[KFEC_COUNTER_BLOCKS]		= KFEC_A_COUNTER_BLOCKS,
	[KFEC_COUNTER_CORRECTED]	= KFEC_A_COUNTER_CORRECTED,
	[KFEC_COUNTER_FAILED]		= KFEC_A_COUNTER_FAILED,
	[KFEC_COUNTER_UNVERIFIED]	= KFEC_A_COUNTER_UNVERIFIED,
	[KFEC_COUNTER_FALLBACKS]	= KFEC_A_COUNTER_FALLBACKS,
	[KFEC_COUNTER_LISTED]		= KFEC_A_COUNTER_LISTED,
};

static int put_direction(struct sk_buff *skb, enum kfec_attr attr,
			 struct kfec_counters __percpu *counters, enum kfec_direction direction)
{
	struct nlattr *nest = nla_nest_start(skb, attr);
	u64 sums[KFEC_COUNTERS];
	unsigned int i;

	if (!nest)
		return -EMSGSIZE;
	kfec_counters_read(counters, direction, sums);
	for (i = 0; i < KFEC_COUNTERS; i++)
		if (nla_put_u64_64bit(skb, counter_attrs[i], sums[i], KFEC_A_COUNTER_PAD))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_stats(struct sk_buff *skb, enum kfec_scope scope, const char *name,
		     struct kfec_counters __percpu *counters)
{
	if (nla_put_u32(skb, KFEC_A_SCOPE, scope) || nla_put_string(skb, KFEC_A_NAME, name) ||
	    put_direction(skb, KFEC_A_ENCODE, counters, KFEC_ENCODE) ||
	    put_direction(skb, KFEC_A_DECODE, counters, KFEC_DECODE))
		return -EMSGSIZE;
	return 0;
}

static int fill_stats(struct sk_buff *skb, unsigned int index)
{
	const struct kfec_codec *codec = kfec_codecs_lock();
	const struct kfec_profile *profile;
	int ret = -ENOENT;

	for (; codec && index; codec = codec->next)
		index--;
	profile = kfec_profile_at(index);
	if (codec)
		ret = put_stats(skb, KFEC_SCOPE_CODEC, codec->name, codec->counters);
	else if (profile)
		ret = put_stats(skb, KFEC_SCOPE_PROFILE, profile->name, profile->counters);
	kfec_codecs_unlock();
	return ret;
}

int kfec_nl_stats_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	return kfec_nl_first_namespace_only(cb) ?: kfec_nl_dump_with_profiles(skb, cb, fill_stats);
}
