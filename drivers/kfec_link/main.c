// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A network device that repairs packet loss: see Documentation/link.rst. */
#include <linux/module.h>

#include "link.h"

static struct pernet_operations namespace_ops = {
	.exit = kfec_link_unregister_in,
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
