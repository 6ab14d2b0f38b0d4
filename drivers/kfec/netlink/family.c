// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The generic netlink family: its commands, and who may give them. */
#include <linux/module.h>

#include "netlink/family.h"

/* Lengths are left to the spec parser, whose message states the limit. */
static const struct nla_policy name_policy[] = {
	[KFEC_A_NAME]		= { .type = NLA_NUL_STRING },
};

static const struct nla_policy profile_policy[] = {
	[KFEC_A_NAME]		= { .type = NLA_NUL_STRING },
	[KFEC_A_SPEC]		= { .type = NLA_NUL_STRING },
	[KFEC_A_REPLACE]	= { .type = NLA_FLAG },
};

static const struct nla_policy config_policy[] = {
	[KFEC_A_IMPLEMENTATION]	= { .type = NLA_NUL_STRING },
	[KFEC_A_WORKERS]	= { .type = NLA_U32 },
};

static const struct genl_ops ops[] = {
	{
		.cmd		= KFEC_CMD_CODEC_GET,
		.start		= kfec_nl_load_codecs,
		.dumpit		= kfec_nl_codec_dump,
	}, {
		.cmd		= KFEC_CMD_PRESET_GET,
		.start		= kfec_nl_load_codecs,
		.dumpit		= kfec_nl_preset_dump,
	}, {
		.cmd		= KFEC_CMD_IMPLEMENTATION_GET,
		.dumpit		= kfec_nl_implementation_dump,
	}, {
		.cmd		= KFEC_CMD_PROFILE_GET,
		.doit		= kfec_nl_profile_get,
		.dumpit		= kfec_nl_profile_dump,
		.policy		= name_policy,
		.maxattr	= ARRAY_SIZE(name_policy) - 1,
	}, {
		.cmd		= KFEC_CMD_PROFILE_ADD,
		.doit		= kfec_nl_profile_add,
		.policy		= profile_policy,
		.maxattr	= ARRAY_SIZE(profile_policy) - 1,
		.flags		= GENL_ADMIN_PERM,
	}, {
		.cmd		= KFEC_CMD_PROFILE_DEL,
		.doit		= kfec_nl_profile_del,
		.policy		= name_policy,
		.maxattr	= ARRAY_SIZE(name_policy) - 1,
		.flags		= GENL_ADMIN_PERM,
	}, {
		.cmd		= KFEC_CMD_STATS_GET,
		.dumpit		= kfec_nl_stats_dump,
	}, {
		.cmd		= KFEC_CMD_CONFIG_SET,
		.doit		= kfec_nl_config_set,
		.policy		= config_policy,
		.maxattr	= ARRAY_SIZE(config_policy) - 1,
		.flags		= GENL_ADMIN_PERM,
	}, {
		.cmd		= KFEC_CMD_STREAM_GET,
		.dumpit		= kfec_nl_stream_dump,
	}, {
		.cmd		= KFEC_CMD_CONFIG_GET,
		.doit		= kfec_nl_config_get,
	},
};

static const struct genl_multicast_group groups[] = {
	[KFEC_NL_GROUP_EVENTS] = { .name = KFEC_MCGRP_EVENTS },
};

struct genl_family kfec_nl_family __ro_after_init = {
	.name		= KFEC_FAMILY_NAME,
	.version	= KFEC_FAMILY_VERSION,
	.module		= THIS_MODULE,
	.netnsok	= true,
	.parallel_ops	= true,
	.ops		= ops,
	.n_ops		= ARRAY_SIZE(ops),
	.mcgrps		= groups,
	.n_mcgrps	= ARRAY_SIZE(groups),
};

int __init kfec_netlink_init(void)
{
	kfec_monitors_listen(kfec_nl_stream_event);
	return genl_register_family(&kfec_nl_family);
}

void kfec_netlink_exit(void)
{
	genl_unregister_family(&kfec_nl_family);
}

MODULE_ALIAS_GENL_FAMILY(KFEC_FAMILY_NAME);
