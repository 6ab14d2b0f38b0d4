// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Drivers' named streams: listing them, and announcing their lock, failures and code. */
#include "netlink/family.h"

static int put_counter(struct sk_buff *skb, enum kfec_counter_attr attr, u64 value)
{
	return nla_put_u64_64bit(skb, attr, value, KFEC_A_COUNTER_PAD);
}

static int put_counters(struct sk_buff *skb, const struct kfec_monitor_snapshot *snap)
{
	struct nlattr *nest = nla_nest_start(skb, KFEC_A_COUNTERS);
	const struct kfec_totals *totals = &snap->totals;

	if (!nest ||
	    put_counter(skb, KFEC_A_COUNTER_BYTES_IN, totals->bytes_in) ||
	    put_counter(skb, KFEC_A_COUNTER_BYTES_OUT, totals->bytes_out) ||
	    put_counter(skb, KFEC_A_COUNTER_BLOCKS, totals->blocks) ||
	    put_counter(skb, KFEC_A_COUNTER_CORRECTED, totals->corrected) ||
	    put_counter(skb, KFEC_A_COUNTER_FAILED, totals->failed) ||
	    put_counter(skb, KFEC_A_COUNTER_UNVERIFIED, totals->unverified) ||
	    put_counter(skb, KFEC_A_COUNTER_LOCK_LOSSES, snap->lock_losses))
		return -EMSGSIZE;
	if ((snap->info->flags & KFEC_CODE_CELLS) &&
	    (put_counter(skb, KFEC_A_COUNTER_CELLS, totals->cells) ||
	     put_counter(skb, KFEC_A_COUNTER_LOST, totals->lost) ||
	     put_counter(skb, KFEC_A_COUNTER_MISINSERTED, totals->misinserted)))
		return -EMSGSIZE;
	if ((snap->info->flags & KFEC_CODE_SEARCHES) &&
	    (put_counter(skb, KFEC_A_COUNTER_CHANNEL_VALUES, totals->channel_values) ||
	     put_counter(skb, KFEC_A_COUNTER_CHANNEL_ERRORS, totals->channel_errors)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_stream(struct sk_buff *skb, const struct kfec_monitor_snapshot *snap)
{
	if (kfec_nl_put_named_spec(skb, snap->name, snap->info->spec) ||
	    nla_put_u32(skb, KFEC_A_DIRECTION, snap->direction) ||
	    (snap->profile && nla_put_string(skb, KFEC_A_PROFILE, snap->profile)) ||
	    (snap->interim && nla_put_flag(skb, KFEC_A_INTERIM)) ||
	    (snap->totals.locked && nla_put_flag(skb, KFEC_A_LOCKED)))
		return -EMSGSIZE;
	if (snap->outdated && (nla_put_flag(skb, KFEC_A_OUTDATED) ||
			       nla_put_string(skb, KFEC_A_REASON, snap->outdated)))
		return -EMSGSIZE;
	return put_counters(skb, snap);
}

static int fill_stream(struct sk_buff *skb, unsigned int index)
{
	struct kfec_monitor_snapshot snap;

	return kfec_monitor_snapshot_at(index, &snap) ? put_stream(skb, &snap) : -ENOENT;
}

int kfec_nl_stream_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	int ret = kfec_nl_first_namespace_only(cb);

	if (ret)
		return ret;
	mutex_lock(&kfec_monitors_lock);
	cb->seq = kfec_monitors_generation();
	ret = kfec_nl_dump(skb, cb, fill_stream);
	mutex_unlock(&kfec_monitors_lock);
	return ret;
}

void kfec_nl_stream_event(enum kfec_monitor_event event, const struct kfec_monitor_snapshot *snap)
{
	static const enum kfec_cmd commands[] = {
		[KFEC_MONITOR_LOCK]	= KFEC_CMD_STREAM_LOCK_NTF,
		[KFEC_MONITOR_FAILURE]	= KFEC_CMD_STREAM_FAIL_NTF,
		[KFEC_MONITOR_CODE]	= KFEC_CMD_STREAM_CODE_NTF,
	};
	struct sk_buff *message = kfec_nl_message(commands[event], NULL);

	if (message && put_stream(message, snap)) {
		nlmsg_free(message);
		message = NULL;
	}
	kfec_nl_announce(message);
}
