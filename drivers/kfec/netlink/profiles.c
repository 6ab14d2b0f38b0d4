// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Listing, adding and deleting profiles. An event is allocated before its
 * change and sent under the lock, so none is missing or out of order.
 */
#include "core/profile.h"
#include "core/registry.h"
#include "core/spec.h"
#include "monitor/follower.h"
#include "netlink/family.h"

int kfec_nl_dump_with_profiles(struct sk_buff *skb, struct netlink_callback *cb,
			       kfec_nl_fill_t *fill)
{
	int ret;

	mutex_lock(&kfec_profiles_lock);
	cb->seq = kfec_profiles_generation() + 2 * kfec_codecs_generation();
	ret = kfec_nl_dump(skb, cb, fill);
	mutex_unlock(&kfec_profiles_lock);
	return ret;
}

static int fill_profile(struct sk_buff *skb, unsigned int index)
{
	const struct kfec_profile *profile = kfec_profile_at(index);

	return profile ? kfec_nl_put_named_spec(skb, profile->name, profile->spec) : -ENOENT;
}

int kfec_nl_profile_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	return kfec_nl_dump_with_profiles(skb, cb, fill_profile);
}

static int read_name(struct genl_info *request, char name[KFEC_NAME_MAX], struct kfec_error *error)
{
	if (!request->attrs[KFEC_A_NAME])
		return kfec_refuse(error, "the profile's name is missing");
	return kfec_spec_name(nla_data(request->attrs[KFEC_A_NAME]), name, error);
}

static struct sk_buff *describe(enum kfec_cmd cmd, const struct genl_info *request,
				const char *name, const char *spec)
{
	struct sk_buff *message = kfec_nl_message(cmd, request);

	if (message && kfec_nl_put_named_spec(message, name, spec)) {
		nlmsg_free(message);
		return NULL;
	}
	return message;
}

static int reply_with(struct kfec_profile *profile, struct genl_info *request)
{
	struct sk_buff *reply;

	reply = describe(KFEC_CMD_PROFILE_GET, request, profile->name, profile->spec);
	return reply ? kfec_nl_reply(reply, request) : -ENOMEM;
}

static int remove_and_announce(struct kfec_profile *profile, struct genl_info *request)
{
	struct sk_buff *event;

	event = describe(KFEC_CMD_PROFILE_DEL_NTF, NULL, profile->name, profile->spec);
	if (!event)
		return -ENOMEM;
	kfec_profile_remove(profile);
	kfec_nl_announce(event);
	return 0;
}

static int with_named_profile(struct sk_buff *skb, struct genl_info *request,
			      char name[KFEC_NAME_MAX],
			      int (*act)(struct kfec_profile *profile, struct genl_info *request))
{
	struct kfec_profile *profile;
	struct kfec_error error;
	int ret;

	ret = read_name(request, name, &error);
	if (ret)
		return kfec_nl_fail(skb, request, KFEC_A_NAME, ret, &error);

	mutex_lock(&kfec_profiles_lock);
	profile = kfec_profile_find(name, &error);
	if (profile)
		ret = act(profile, request);
	mutex_unlock(&kfec_profiles_lock);
	return profile ? ret : kfec_nl_fail(skb, request, KFEC_A_NAME, -ENOENT, &error);
}

int kfec_nl_profile_get(struct sk_buff *skb, struct genl_info *request)
{
	char name[KFEC_NAME_MAX];

	return with_named_profile(skb, request, name, reply_with);
}

int kfec_nl_profile_del(struct sk_buff *skb, struct genl_info *request)
{
	char name[KFEC_NAME_MAX];
	int ret = with_named_profile(skb, request, name, remove_and_announce);

	if (!ret)
		kfec_followers_update(name);
	return ret;
}

static int add_and_announce(const char *name, const char *spec, bool replace,
			    struct kfec_error *error)
{
	struct sk_buff *event = describe(KFEC_CMD_PROFILE_ADD_NTF, NULL, name, spec);
	int replaced;

	if (!event)
		return -ENOMEM;

	mutex_lock(&kfec_profiles_lock);
	replaced = kfec_profile_add(name, spec, replace, error);
	if (replaced < 0 || (replaced && nla_put_flag(event, KFEC_A_REPLACE)))
		nlmsg_free(event);
	else
		kfec_nl_announce(event);
	mutex_unlock(&kfec_profiles_lock);
	return min(replaced, 0);
}

/* Only making the code shows that a spec's values go together. */
static struct kfec_code *read_code(struct genl_info *request, struct kfec_error *error)
{
	if (!request->attrs[KFEC_A_SPEC])
		return ERR_PTR(kfec_refuse(error, "the profile's spec is missing"));
	return kfec_code_create(nla_data(request->attrs[KFEC_A_SPEC]), error);
}

int kfec_nl_profile_add(struct sk_buff *skb, struct genl_info *request)
{
	bool replace = nla_get_flag(request->attrs[KFEC_A_REPLACE]);
	char name[KFEC_NAME_MAX];
	struct kfec_error error;
	struct kfec_code *code;
	int ret;

	ret = read_name(request, name, &error);
	if (ret)
		return kfec_nl_fail(skb, request, KFEC_A_NAME, ret, &error);
	code = read_code(request, &error);
	if (IS_ERR(code))
		return kfec_nl_fail(skb, request, KFEC_A_SPEC, PTR_ERR(code), &error);

	ret = add_and_announce(name, kfec_code_info(code)->spec, replace, &error);
	if (!ret)
		kfec_followers_update(name);
	kfec_code_put(code);
	return ret ? kfec_nl_fail(skb, request, KFEC_A_NAME, ret, &error) : 0;
}
