// SPDX-License-Identifier: GPL-2.0 OR MIT
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>

#include "chardev/chardev.h"
#include "core/code.h"
#include "core/impl.h"
#include "core/profile.h"
#include "netlink/family.h"
#include "parallel/pipeline.h"

static struct kfec_codec *const codecs[] = {
#ifdef KFEC_CODECS
	KFEC_CODECS,
#endif
	NULL
};

static int __init kfec_init(void)
{
	int ret;

	kfec_impl_init();
	ret = kfec_codes_init();
	if (ret)
		return ret;
	ret = kfec_codecs_register(codecs);
	if (ret)
		goto err_codes;
	pr_info("using the %s implementation\n", kfec_impl_current()->name);
	ret = kfec_pipeline_init();
	if (ret)
		goto err_codecs;
	ret = kfec_netlink_init();
	if (ret)
		goto err_pipeline;
	/* Last, as an open file would outlive a load that failed after it. */
	ret = kfec_chardev_init();
	if (ret)
		goto err_netlink;
	return 0;

err_netlink:
	kfec_netlink_exit();
	kfec_profiles_clear();
err_pipeline:
	kfec_pipeline_exit();
err_codecs:
	kfec_codecs_unregister(codecs);
err_codes:
	kfec_codes_exit();
	return ret;
}

static void __exit kfec_exit(void)
{
	kfec_chardev_exit();
	kfec_netlink_exit();
	kfec_profiles_clear();
	kfec_pipeline_exit();
	kfec_codecs_unregister(codecs);
	kfec_codes_exit();
}

/* If built in: after the misc class, at subsys_initcall(), and before any driver that codes. */
subsys_initcall_sync(kfec_init);
module_exit(kfec_exit);

MODULE_DESCRIPTION("Forward error correction service");
MODULE_LICENSE("Dual MIT/GPL");
