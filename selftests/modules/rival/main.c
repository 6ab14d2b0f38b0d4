// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Another driver: it takes a misc minor for local use, or the name of kfec's family. */
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <net/genetlink.h>

static bool take_family;
module_param(take_family, bool, 0);
MODULE_PARM_DESC(take_family, "Take the netlink family's name, not the minor");

static const struct file_operations no_operations = { .owner = THIS_MODULE };
static struct miscdevice device = { .minor = 252, .name = "kfec_rival", .fops = &no_operations };
static struct genl_family family = { .name = "kfec", .module = THIS_MODULE };

static int __init rival_init(void)
{
	return take_family ? genl_register_family(&family) : misc_register(&device);
}

static void __exit rival_exit(void)
{
	if (take_family)
		genl_unregister_family(&family);
	else
		misc_deregister(&device);
}

module_init(rival_init);
module_exit(rival_exit);

MODULE_DESCRIPTION("A rival for kfec's names, for tests");
MODULE_LICENSE("Dual MIT/GPL");
