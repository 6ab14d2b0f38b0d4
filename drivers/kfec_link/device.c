// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A network device that repairs packet loss: see Documentation/user/link.rst.
 * This file has the life of the module and of a device, its settings and its MTU.
 */
#include <linux/if_arp.h>
#include <linux/module.h>
#include <net/addrconf.h>
#include <net/ip_tunnels.h>

#include "link.h"

static LIST_HEAD(links);

bool kfec_link_group_fits(const struct kfec_packet_settings *code, unsigned int mtu)
{
	return (code->data + code->repair_max) * code->interleave <= KFEC_LINK_GROUP_MAX(mtu);
}

/*
 * The MTU that the user set, or else the route's. The latter is lowered until a
 * group fits its memory limit, but not below IPv6's minimum.
 */
unsigned int kfec_link_mtu_for(struct kfec_link *link, const struct kfec_link_config *config)
{
	int mtu;

	if (config->mtu)
		return config->mtu;
	mtu = kfec_link_udp_max_payload(&link->udp, link->dev) - KFEC_PACKET_HEADER;
	mtu = clamp(mtu, KFEC_LINK_MTU_MIN, KFEC_LINK_MTU_MAX);
	while (mtu > IPV6_MIN_MTU && !kfec_link_group_fits(&config->code, mtu))
		mtu--;
	return mtu;
}

static int apply(struct kfec_link *link, const struct kfec_link_config *config)
{
	int err = kfec_link_sender_set(link, config);

	if (err)
		return err;
	link->config = *config;
	if (netif_running(link->dev))
		kfec_link_receiver_set(link, config->order_ms);
	return 0;
}

/* Changes everything, the MTU included, or nothing. */
int kfec_link_configure(struct kfec_link *link, const struct kfec_link_config *config)
{
	const struct kfec_link_config old = link->config;
	int err = apply(link, config);

	if (err)
		return err;
	err = dev_set_mtu(link->dev, config->code.max_len);
	if (err)
		apply(link, &old);
	return err;
}

/* An MTU that differs from the settings' comes from the user: stop following the route. */
static int change_mtu(struct net_device *dev, int mtu)
{
	struct kfec_link *link = netdev_priv(dev);
	struct kfec_link_config config = link->config;
	int err = 0;

	if (mtu != config.code.max_len) {
		if (!capable(CAP_NET_ADMIN))
			return -EPERM;
		config.code.max_len = mtu;
		config.mtu = mtu;
		err = apply(link, &config);
	}
	if (!err)
		WRITE_ONCE(dev->mtu, mtu);
	return err;
}

/* A link-local address would start router solicitations, and an idle link must be silent. */
static void disable_ipv6_autoconf(struct net_device *dev)
{
#if IS_ENABLED(CONFIG_IPV6)
	struct inet6_dev *ipv6 = __in6_dev_get(dev);

	if (ipv6)
		WRITE_ONCE(ipv6->cnf.addr_gen_mode, IN6_ADDR_GEN_MODE_NONE);
#endif
}

static int open(struct net_device *dev)
{
	struct kfec_link *link = netdev_priv(dev);
	struct kfec_link_config config = link->config;

	disable_ipv6_autoconf(dev);
	kfec_link_receiver_start(link);

	/* The route may have changed. If no group fits its MTU, this fails and ours stays. */
	config.code.max_len = kfec_link_mtu_for(link, &config);
	kfec_link_configure(link, &config);
	return 0;
}

static int stop(struct net_device *dev)
{
	kfec_link_receiver_stop(netdev_priv(dev));
	return 0;
}

static void destroy_codes(struct kfec_link *link)
{
	kfec_packet_rx_destroy(link->in.rx);
	kfec_packet_tx_destroy(link->out.tx);
}

static int init(struct net_device *dev)
{
	struct kfec_link *link = netdev_priv(dev);
	int err;

	netdev_lockdep_set_classes(dev);
	dev->needed_headroom = LL_MAX_HEADER + kfec_link_header_bytes(&link->udp) +
			       KFEC_PACKET_HEADER;

	err = kfec_link_sender_init(link) ?: kfec_link_receiver_init(link);
	if (err)
		goto err_codes;
	err = kfec_link_udp_open(&link->udp, kfec_link_receive, link);
	if (err)
		goto err_codes;

	dev->mtu = kfec_link_mtu_for(link, &link->config);
	link->config.code.max_len = dev->mtu;
	err = kfec_link_sender_set(link, &link->config);
	if (err)
		goto err_udp;

	list_add(&link->node, &links);
	return 0;

err_udp:
	kfec_link_udp_close(&link->udp);
	synchronize_net();
	dst_cache_destroy(&link->udp.routes);
err_codes:
	destroy_codes(link);
	return err;
}

/* The device is down, and nothing is being sent that could start the timer again. */
static void uninit(struct net_device *dev)
{
	struct kfec_link *link = netdev_priv(dev);

	list_del(&link->node);
	hrtimer_cancel(&link->out.timer);
	kfec_link_udp_close(&link->udp);
	/* After a failed registration the core does not wait for receivers still running. */
	if (dev->reg_state == NETREG_UNINITIALIZED)
		synchronize_net();
}

static void destroy(struct net_device *dev)
{
	struct kfec_link *link = netdev_priv(dev);

	dst_cache_destroy(&link->udp.routes);
	destroy_codes(link);
}

static const struct net_device_ops device_ops = {
	.ndo_init = init,
	.ndo_uninit = uninit,
	.ndo_open = open,
	.ndo_stop = stop,
	.ndo_start_xmit = kfec_link_xmit,
	.ndo_change_mtu = change_mtu,
	.ndo_get_stats64 = kfec_link_get_stats64,
};

static const struct device_type device_type = { .name = KFEC_LINK_KIND };

void kfec_link_setup(struct net_device *dev)
{
	struct kfec_link *link = netdev_priv(dev);

	link->dev = dev;
	dev->netdev_ops = &device_ops;
	dev->ethtool_ops = &kfec_link_ethtool_ops;
	dev->header_ops = &ip_tunnel_header_ops;
	dev->needs_free_netdev = true;
	dev->priv_destructor = destroy;
	SET_NETDEV_DEVTYPE(dev, &device_type);

	dev->type = ARPHRD_NONE;
	dev->flags = IFF_POINTOPOINT | IFF_NOARP | IFF_MULTICAST;
	dev->priv_flags |= IFF_NO_QUEUE;
	kfec_link_set_lltx(dev);
	dev->min_mtu = KFEC_LINK_MTU_MIN;
	dev->max_mtu = KFEC_LINK_MTU_MAX;
}

/* A link cannot outlive its socket's namespace, wherever the device has gone. */
static void unregister_in(struct net *net)
{
	struct kfec_link *link;
	LIST_HEAD(to_unregister);

	rtnl_lock();
	list_for_each_entry(link, &links, node)
		if (net_eq(link->udp.net, net))
			unregister_netdevice_queue(link->dev, &to_unregister);
	unregister_netdevice_many(&to_unregister);
	rtnl_unlock();
}

static struct pernet_operations namespace_ops = {
	.exit = unregister_in,
};

static int __init kfec_link_init(void)
{
	int err = register_pernet_device(&namespace_ops);

	if (err)
		return err;
	err = rtnl_link_register(&kfec_link_ops);
	if (err)
		unregister_pernet_device(&namespace_ops);
	return err;
}

static void __exit kfec_link_exit(void)
{
	rtnl_link_unregister(&kfec_link_ops);
	unregister_pernet_device(&namespace_ops);
}

module_init(kfec_link_init);
module_exit(kfec_link_exit);
MODULE_DESCRIPTION("IP over UDP with forward error correction");
MODULE_LICENSE("Dual MIT/GPL");
MODULE_ALIAS_RTNL_LINK(KFEC_LINK_KIND);
