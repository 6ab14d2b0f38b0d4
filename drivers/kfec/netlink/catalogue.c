// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Listing what is built in: codecs and presets. */
#include <linux/slab.h>

#include "core/registry.h"
#include "core/spec.h"
#include "netlink/family.h"

static int put_defaults(struct sk_buff *skb, const struct kfec_codec *codec)
{
	struct {
		struct kfec_spec spec;
		char text[KFEC_SPEC_MAX];
	} *defaults = kzalloc(sizeof(*defaults), GFP_KERNEL);
	int ret;

	if (!defaults)
		return -ENOMEM;
	ret = kfec_spec_parse(&defaults->spec, codec->name, NULL, NULL);
	if (!ret) {
		kfec_spec_format(&defaults->spec, defaults->text);
		ret = kfec_nl_put_named_spec(skb, codec->name, defaults->text);
	}
	kfree(defaults);
	return ret;
}

static int fill_codec(struct sk_buff *skb, unsigned int index)
{
	const struct kfec_codec *codec = kfec_codec_at(index);

	if (!codec)
		return -ENOENT;
	return put_defaults(skb, codec) ?: nla_put_string(skb, KFEC_A_SUMMARY, codec->summary);
}

int kfec_nl_codec_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	return kfec_nl_dump(skb, cb, fill_codec);
}

static int fill_preset(struct sk_buff *skb, unsigned int index)
{
	const struct kfec_preset *preset = kfec_preset_at(index);

	return preset ? kfec_nl_put_named_spec(skb, preset->name, preset->spec) : -ENOENT;
}

int kfec_nl_preset_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	return kfec_nl_dump(skb, cb, fill_preset);
}
