// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The module's settings: which implementation it uses, and how many workers. */
#include <linux/mutex.h>

#include "core/impl.h"
#include "netlink/family.h"
#include "parallel/pipeline.h"

/* Keeps events in the order of the changes, and a listing true to one moment. */
static DEFINE_MUTEX(config_lock);

static int fill_implementation(struct sk_buff *skb, unsigned int index)
{
	static const u32 states[] = {
		[KFEC_IMPL_UNSUPPORTED]	= KFEC_IMPLEMENTATION_UNSUPPORTED,
		[KFEC_IMPL_FAILED]	= KFEC_IMPLEMENTATION_FAILED,
		[KFEC_IMPL_USABLE]	= KFEC_IMPLEMENTATION_USABLE,
	};
	const struct kfec_impl *impl = kfec_impl_at(index);

	if (!impl)
		return -ENOENT;
	if (nla_put_string(skb, KFEC_A_NAME, impl->name) ||
	    nla_put_u32(skb, KFEC_A_STATE, states[kfec_impl_state(index)]))
		return -EMSGSIZE;
	return impl == kfec_impl_current() ? nla_put_flag(skb, KFEC_A_SELECTED) : 0;
}

int kfec_nl_implementation_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	int ret;

	mutex_lock(&config_lock);
	ret = kfec_nl_dump(skb, cb, fill_implementation);
	mutex_unlock(&config_lock);
	return ret;
}

static int select_implementation(const char *name, struct kfec_error *error)
{
	const struct kfec_impl *old = kfec_impl_current();
	struct sk_buff *event = kfec_nl_message(KFEC_CMD_CONFIG_NTF, NULL);
	int ret;

	if (!event)
		return -ENOMEM;
	ret = kfec_impl_select(name, error);
	if (ret || kfec_impl_current() == old ||
	    nla_put_string(event, KFEC_A_IMPLEMENTATION, kfec_impl_current()->name))
		nlmsg_free(event);
	else
		kfec_nl_announce(event);
	return ret;
}

static void set_workers(u32 count)
{
	unsigned int old = kfec_workers();
	struct sk_buff *event;

	kfec_workers_set(count);
	if (kfec_workers() == old)
		return;
	event = kfec_nl_message(KFEC_CMD_CONFIG_NTF, NULL);
	if (event && nla_put_u32(event, KFEC_A_WORKERS, kfec_workers())) {
		nlmsg_free(event);
		event = NULL;
	}
	kfec_nl_announce(event);
}

/* Changes all that the request gives, or nothing. */
int kfec_nl_config_set(struct sk_buff *skb, struct genl_info *request)
{
	const struct nlattr *implementation = request->attrs[KFEC_A_IMPLEMENTATION];
	const struct nlattr *workers = request->attrs[KFEC_A_WORKERS];
	struct kfec_error error = {};
	int ret = 0;

	if (!workers && GENL_REQ_ATTR_CHECK(request, KFEC_A_IMPLEMENTATION)) {
		GENL_SET_ERR_MSG(request, "no setting is given");
		return -EINVAL;
	}
	if (workers && nla_get_u32(workers) > KFEC_WORKERS_MAX) {
		kfec_error_set(&error, "workers must be 1 to %u, or 0 for one on each CPU",
			       KFEC_WORKERS_MAX);
		return kfec_nl_fail(skb, request, KFEC_A_WORKERS, -EINVAL, &error);
	}

	mutex_lock(&config_lock);
	if (implementation)
		ret = select_implementation(nla_data(implementation), &error);
	if (workers && !ret)
		set_workers(nla_get_u32(workers));
	mutex_unlock(&config_lock);
	return ret ? kfec_nl_fail(skb, request, KFEC_A_IMPLEMENTATION, ret, &error) : 0;
}

int kfec_nl_config_get(struct sk_buff *skb, struct genl_info *request)
{
	struct sk_buff *reply = kfec_nl_message(KFEC_CMD_CONFIG_GET, request);

	if (!reply)
		return -ENOMEM;
	if (nla_put_string(reply, KFEC_A_IMPLEMENTATION, kfec_impl_current()->name) ||
	    nla_put_u32(reply, KFEC_A_WORKERS, kfec_workers()) ||
	    (kfec_impl_is_auto() && nla_put_flag(reply, KFEC_A_IMPLEMENTATION_AUTO)) ||
	    (kfec_workers_are_auto() && nla_put_flag(reply, KFEC_A_WORKERS_AUTO))) {
		nlmsg_free(reply);
		return -EMSGSIZE;
	}
	return kfec_nl_reply(reply, request);
}
