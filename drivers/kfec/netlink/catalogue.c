// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Listing the codecs and their presets. */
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
	ret = kfec_spec_parse(&defaults->spec, codec, codec->name, NULL, NULL);
	if (!ret) {
		kfec_spec_format(&defaults->spec, defaults->text);
		ret = kfec_nl_put_named_spec(skb, codec->name, defaults->text);
	}
	kfree(defaults);
	return ret;
}

int kfec_nl_load_codecs(struct netlink_callback *cb)
{
	kfec_codecs_load();
	return 0;
}

static int fill_codec(struct sk_buff *skb, unsigned int index)
{
	const struct kfec_codec *codec = kfec_codec_at(kfec_codecs_lock(), index);
	int ret = -ENOENT;

	if (codec)
		ret = put_defaults(skb, codec) ?:
		      nla_put_string(skb, KFEC_A_SUMMARY, codec->summary);
	kfec_codecs_unlock();
	return ret;
}

int kfec_nl_codec_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	return kfec_nl_dump(skb, cb, fill_codec);
}

static int fill_preset(struct sk_buff *skb, unsigned int index)
{
	const struct kfec_preset *preset = kfec_preset_at(kfec_codecs_lock(), index);
	int ret = preset ? kfec_nl_put_named_spec(skb, preset->name, preset->spec) : -ENOENT;

	kfec_codecs_unlock();
	return ret;
}

int kfec_nl_preset_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	return kfec_nl_dump(skb, cb, fill_preset);
}
