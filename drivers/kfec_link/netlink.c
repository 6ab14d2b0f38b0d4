// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Making, changing and describing links over rtnetlink. */
#include "link.h"

static const struct nla_policy policy[KFEC_LINK_A_MAX + 1] = {
	[KFEC_LINK_A_REMOTE] = NLA_POLICY_MAX(NLA_BINARY, sizeof(union kfec_link_address)),
	[KFEC_LINK_A_LOCAL] = NLA_POLICY_MAX(NLA_BINARY, sizeof(union kfec_link_address)),
	[KFEC_LINK_A_PORT] = NLA_POLICY_MIN(NLA_U16, 1),
	[KFEC_LINK_A_REMOTE_PORT] = NLA_POLICY_MIN(NLA_U16, 1),
	[KFEC_LINK_A_DEV] = { .type = NLA_U32 },
	[KFEC_LINK_A_DATA] = NLA_POLICY_RANGE(NLA_U32, 1, KFEC_LINK_DATA_MAX),
	[KFEC_LINK_A_REPAIR_MIN] = NLA_POLICY_MAX(NLA_U32, KFEC_LINK_REPAIR_MAX),
	[KFEC_LINK_A_REPAIR_MAX] = NLA_POLICY_MAX(NLA_U32, KFEC_LINK_REPAIR_MAX),
	[KFEC_LINK_A_INTERLEAVE] = NLA_POLICY_RANGE(NLA_U32, 1, KFEC_LINK_INTERLEAVE_MAX),
	[KFEC_LINK_A_FLUSH_MS] = NLA_POLICY_MAX(NLA_U32, KFEC_LINK_WAIT_MS_MAX),
	[KFEC_LINK_A_ORDER_MS] = NLA_POLICY_MAX(NLA_U32, KFEC_LINK_WAIT_MS_MAX),
	[KFEC_LINK_A_MTU] = NLA_POLICY_MAX(NLA_U32, KFEC_LINK_MTU_MAX),
	[KFEC_LINK_A_REPAIR] = { .type = NLA_U32 },
};

static const struct kfec_link_config defaults = {
	.code = {
		.data = KFEC_LINK_DATA_DEFAULT,
		.repair_min = KFEC_LINK_REPAIR_DEFAULT,
		.repair_max = KFEC_LINK_REPAIR_DEFAULT,
		.interleave = 1,
	},
	.flush_ms = KFEC_LINK_FLUSH_MS_DEFAULT,
};

static int refuse(struct netlink_ext_ack *extack, int err, const char *reason)
{
	if (extack)
		extack->_msg = reason;
	return err;
}

/* Adds a message for the errors that can only have come from the link's own setup. */
static int explain(struct netlink_ext_ack *extack, int err)
{
	switch (err) {
	case -E2BIG:
		return refuse(extack, err, "a group is larger than 2 MiB: lower data, repair, interleave or the MTU");
	case -EADDRINUSE:
		return refuse(extack, err, "the local port is in use");
	case -EADDRNOTAVAIL:
		return refuse(extack, err, "the local address is not one of this host's");
	}
	return err;
}

static int validate(struct nlattr *tb[], struct nlattr *data[], struct netlink_ext_ack *extack)
{
	const struct nlattr *nest;

	/* Repair packets multiply traffic that no socket is charged for. */
	if (!capable(CAP_NET_ADMIN))
		return refuse(extack, -EPERM, "a link needs CAP_NET_ADMIN in the first user namespace");
	if (!data)
		return 0;

	/* rtnetlink would ignore the attributes that it does not know. */
	nest = nla_find_nested(tb[IFLA_LINKINFO], IFLA_INFO_DATA);
	return __nla_validate(nla_data(nest), nla_len(nest), KFEC_LINK_A_MAX, policy,
			      NL_VALIDATE_STRICT, extack);
}

static void read_u32(u32 *value, const struct nlattr *attr)
{
	if (attr)
		*value = nla_get_u32(attr);
}

static int read_config(struct kfec_link_config *config, struct nlattr *tb[], struct nlattr *data[],
		       struct netlink_ext_ack *extack)
{
	read_u32(&config->code.data, data[KFEC_LINK_A_DATA]);
	read_u32(&config->code.repair_min, data[KFEC_LINK_A_REPAIR_MIN]);
	read_u32(&config->code.repair_max, data[KFEC_LINK_A_REPAIR_MAX]);
	read_u32(&config->code.interleave, data[KFEC_LINK_A_INTERLEAVE]);
	read_u32(&config->flush_ms, data[KFEC_LINK_A_FLUSH_MS]);
	read_u32(&config->order_ms, data[KFEC_LINK_A_ORDER_MS]);
	read_u32(&config->mtu, tb[IFLA_MTU] ?: data[KFEC_LINK_A_MTU]);

	if (config->code.repair_min > config->code.repair_max)
		return refuse(extack, -EINVAL, "the least repair is above the most");
	if (config->mtu && (config->mtu < KFEC_LINK_MTU_MIN || config->mtu > KFEC_LINK_MTU_MAX))
		return refuse(extack, -EINVAL, "the MTU must be from "
			      __stringify(KFEC_LINK_MTU_MIN) " to " __stringify(KFEC_LINK_MTU_MAX));
	return 0;
}

static sa_family_t family_of(const struct nlattr *address)
{
	if (nla_len(address) == sizeof(struct in_addr))
		return AF_INET;
	if (IS_ENABLED(CONFIG_IPV6) && nla_len(address) == sizeof(struct in6_addr))
		return AF_INET6;
	return AF_UNSPEC;
}

/* Sets those parts of @udp that the request has. */
static int read_endpoints(struct kfec_link_udp *udp, struct nlattr *data[],
			  struct netlink_ext_ack *extack)
{
	const struct nlattr *remote = data[KFEC_LINK_A_REMOTE], *local = data[KFEC_LINK_A_LOCAL];

	if (remote) {
		udp->family = family_of(remote);
		nla_memcpy(&udp->remote, remote, sizeof(udp->remote));
	}
	if (udp->family == AF_UNSPEC)
		return refuse(extack, -EINVAL, "the remote address is of no family that this kernel has");
	if (local && family_of(local) != udp->family)
		return refuse(extack, -EINVAL, "the local and remote addresses differ in family");

	if (local)
		nla_memcpy(&udp->local, local, sizeof(udp->local));
	if (data[KFEC_LINK_A_PORT])
		udp->port = htons(nla_get_u16(data[KFEC_LINK_A_PORT]));
	if (data[KFEC_LINK_A_REMOTE_PORT])
		udp->remote_port = htons(nla_get_u16(data[KFEC_LINK_A_REMOTE_PORT]));
	if (data[KFEC_LINK_A_DEV])
		udp->ifindex = nla_get_u32(data[KFEC_LINK_A_DEV]);
	return 0;
}

static int create(struct net *net, struct net_device *dev, struct nlattr *tb[],
		  struct nlattr *data[], struct netlink_ext_ack *extack)
{
	struct kfec_link *link = netdev_priv(dev);
	struct kfec_link_udp *udp = &link->udp;
	const char *reason;
	int err;

	if (!data || !data[KFEC_LINK_A_REMOTE] || !data[KFEC_LINK_A_PORT])
		return refuse(extack, -EINVAL, "a link needs a remote address and a port: use kfecctl link add");

	udp->net = net;
	link->config = defaults;
	err = read_endpoints(udp, data, extack) ?: read_config(&link->config, tb, data, extack);
	if (err)
		return err;
	udp->remote_port = udp->remote_port ?: udp->port;

	reason = kfec_link_udp_check(udp);
	if (reason)
		return refuse(extack, -EINVAL, reason);
	if (udp->ifindex && !__dev_get_by_index(net, udp->ifindex))
		return refuse(extack, -ENODEV, "there is no device with that index");
	return explain(extack, register_netdevice(dev));
}

#ifdef KFEC_LINK_NEWLINK_PARAMS
static int create_from_params(struct net_device *dev, struct rtnl_newlink_params *params,
			      struct netlink_ext_ack *extack)
{
	return create(rtnl_newlink_link_net(params), dev, params->tb, params->data, extack);
}
#endif

static bool same_endpoints(const struct kfec_link_udp *a, const struct kfec_link_udp *b)
{
	return a->family == b->family && a->port == b->port && a->remote_port == b->remote_port &&
	       a->ifindex == b->ifindex && !memcmp(&a->local, &b->local, sizeof(a->local)) &&
	       !memcmp(&a->remote, &b->remote, sizeof(a->remote));
}

static int change(struct net_device *dev, struct nlattr *tb[], struct nlattr *data[],
		  struct netlink_ext_ack *extack)
{
	struct kfec_link *link = netdev_priv(dev);
	struct kfec_link_config config = link->config;
	struct kfec_link_udp ends = link->udp;
	int err;

	if (!data)
		return 0;

	err = read_endpoints(&ends, data, extack) ?: read_config(&config, tb, data, extack);
	if (err)
		return err;
	if (!same_endpoints(&ends, &link->udp))
		return refuse(extack, -EINVAL, "a link's addresses, ports and device are fixed: delete it and add it again");

	if (config.mtu || data[KFEC_LINK_A_MTU] || !kfec_link_group_fits(&config.code, dev->mtu))
		config.code.max_len = kfec_link_mtu_for(link, &config);
	return explain(extack, kfec_link_configure(link, &config));
}

static size_t description_size(const struct net_device *dev)
{
	return KFEC_LINK_A_MAX * nla_total_size(sizeof(union kfec_link_address));
}

static int describe(struct sk_buff *skb, const struct net_device *dev)
{
	struct kfec_link *link = netdev_priv(dev);
	const struct kfec_link_config *config = &link->config;
	const struct kfec_link_udp *udp = &link->udp;
	int address_bytes = kfec_link_is_ipv6(udp) ? sizeof(udp->local.v6) : sizeof(udp->local.v4);

	if (nla_put(skb, KFEC_LINK_A_REMOTE, address_bytes, &udp->remote) ||
	    nla_put(skb, KFEC_LINK_A_LOCAL, address_bytes, &udp->local) ||
	    nla_put_u16(skb, KFEC_LINK_A_PORT, ntohs(udp->port)) ||
	    nla_put_u16(skb, KFEC_LINK_A_REMOTE_PORT, ntohs(udp->remote_port)) ||
	    nla_put_u32(skb, KFEC_LINK_A_DEV, udp->ifindex) ||
	    nla_put_u32(skb, KFEC_LINK_A_DATA, config->code.data) ||
	    nla_put_u32(skb, KFEC_LINK_A_REPAIR_MIN, config->code.repair_min) ||
	    nla_put_u32(skb, KFEC_LINK_A_REPAIR_MAX, config->code.repair_max) ||
	    nla_put_u32(skb, KFEC_LINK_A_INTERLEAVE, config->code.interleave) ||
	    nla_put_u32(skb, KFEC_LINK_A_FLUSH_MS, config->flush_ms) ||
	    nla_put_u32(skb, KFEC_LINK_A_ORDER_MS, config->order_ms) ||
	    nla_put_u32(skb, KFEC_LINK_A_MTU, config->mtu) ||
	    nla_put_u32(skb, KFEC_LINK_A_REPAIR, kfec_link_repair(link)))
		return -EMSGSIZE;
	return 0;
}

static struct net *net_of(const struct net_device *dev)
{
	const struct kfec_link *link = netdev_priv(dev);

	return link->udp.net;
}

struct rtnl_link_ops kfec_link_ops __read_mostly = {
	.kind = KFEC_LINK_KIND,
	.priv_size = sizeof(struct kfec_link),
	.setup = kfec_link_setup,
	.maxtype = KFEC_LINK_A_MAX,
	.policy = policy,
	.validate = validate,
#ifdef KFEC_LINK_NEWLINK_PARAMS
	.newlink = create_from_params,
#else
	.newlink = create,
#endif
	.changelink = change,
	.get_size = description_size,
	.fill_info = describe,
	.get_xstats_size = kfec_link_xstats_size,
	.fill_xstats = kfec_link_fill_xstats,
	.get_link_net = net_of,
};
