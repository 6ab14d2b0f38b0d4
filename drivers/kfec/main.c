// SPDX-License-Identifier: GPL-2.0 OR MIT
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>

#include "chardev/chardev.h"
#include "core/counters.h"
#include "core/impl.h"
#include "core/lifetime.h"
#include "core/profile.h"
#include "core/selftest.h"
#include "netlink/netlink.h"
#include "parallel/pipeline.h"

static int __init kfec_choose_impl(void)
{
	int ret = kfec_impl_init(kfec_selftest);
	unsigned int i;

	if (ret == -EBADMSG)
		pr_err("the scalar implementation failed its self-test\n");
	if (ret)
		return ret;
	for (i = 0; kfec_impl_at(i); i++)
		if (kfec_impl_state(i) == KFEC_IMPL_FAILED)
			pr_err("%s failed its self-test and is disabled\n", kfec_impl_at(i)->name);
	pr_info("using the %s implementation\n", kfec_impl_current()->name);
	return 0;
}

static int __init kfec_init(void)
{
	int ret;

	ret = kfec_counters_init();
	if (ret)
		return ret;
	ret = kfec_lifetime_init();
	if (ret)
		goto err_counters;
	ret = kfec_choose_impl();
	if (ret)
		goto err_lifetime;
	ret = kfec_pipeline_init();
	if (ret)
		goto err_lifetime;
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
err_lifetime:
	kfec_lifetime_exit();
err_counters:
	kfec_counters_exit();
	return ret;
}

static void __exit kfec_exit(void)
{
	kfec_chardev_exit();
	kfec_netlink_exit();
	kfec_profiles_clear();
	kfec_pipeline_exit();
	kfec_lifetime_exit();
	kfec_counters_exit();
}

module_init(kfec_init);
module_exit(kfec_exit);

MODULE_DESCRIPTION("Forward error correction service");
MODULE_LICENSE("Dual MIT/GPL");
