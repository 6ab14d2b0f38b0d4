/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_NETLINK_NETLINK_H
#define KFEC_NETLINK_NETLINK_H

int kfec_netlink_init(void);
void kfec_netlink_exit(void);

#endif /* KFEC_NETLINK_NETLINK_H */
