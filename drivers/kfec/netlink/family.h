/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_NETLINK_FAMILY_H
#define KFEC_NETLINK_FAMILY_H

#include <linux/kfec.h>
#include <linux/kfec_netlink.h>
#include <net/genetlink.h>

#include "monitor/monitor.h"

enum kfec_nl_group {
	KFEC_NL_GROUP_EVENTS,
};

extern struct genl_family kfec_nl_family;

int kfec_netlink_init(void);
void kfec_netlink_exit(void);

/* Puts the attributes of a list's entry @index. Returns -ENOENT past the last. */
typedef int kfec_nl_fill_t(struct sk_buff *skb, unsigned int index);

int kfec_nl_dump(struct sk_buff *skb, struct netlink_callback *cb, kfec_nl_fill_t *fill);
int kfec_nl_first_namespace_only(struct netlink_callback *cb);
int kfec_nl_put_named_spec(struct sk_buff *skb, const char *name, const char *spec);
struct sk_buff *kfec_nl_message(enum kfec_cmd cmd, const struct genl_info *request);
int kfec_nl_reply(struct sk_buff *message, struct genl_info *request);
void kfec_nl_announce(struct sk_buff *message);
int kfec_nl_fail(struct sk_buff *skb, struct genl_info *request, enum kfec_attr attr, int err,
		 const struct kfec_error *error);

int kfec_nl_load_codecs(struct netlink_callback *cb);
int kfec_nl_codec_dump(struct sk_buff *skb, struct netlink_callback *cb);
int kfec_nl_preset_dump(struct sk_buff *skb, struct netlink_callback *cb);
int kfec_nl_implementation_dump(struct sk_buff *skb, struct netlink_callback *cb);
int kfec_nl_profile_dump(struct sk_buff *skb, struct netlink_callback *cb);
int kfec_nl_stats_dump(struct sk_buff *skb, struct netlink_callback *cb);
int kfec_nl_stream_dump(struct sk_buff *skb, struct netlink_callback *cb);
int kfec_nl_profile_get(struct sk_buff *skb, struct genl_info *request);
int kfec_nl_profile_add(struct sk_buff *skb, struct genl_info *request);
int kfec_nl_profile_del(struct sk_buff *skb, struct genl_info *request);
int kfec_nl_config_get(struct sk_buff *skb, struct genl_info *request);
int kfec_nl_config_set(struct sk_buff *skb, struct genl_info *request);
void kfec_nl_stream_event(enum kfec_monitor_event event, const struct kfec_monitor_snapshot *snap);

/* For a dump that lists profiles: marks it as interrupted if they or the codecs change. */
int kfec_nl_dump_with_profiles(struct sk_buff *skb, struct netlink_callback *cb,
			       kfec_nl_fill_t *fill);

#endif /* KFEC_NETLINK_FAMILY_H */
