// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Building and sending dumps, replies, events and errors. */
#include <net/sock.h>

#include "netlink/family.h"

/* Fills @skb with as many entries as fit; the next call goes on from there. */
int kfec_nl_dump(struct sk_buff *skb, struct netlink_callback *cb, kfec_nl_fill_t *fill)
{
	const struct genlmsghdr *request = nlmsg_data(cb->nlh);
	long *index = &cb->args[0];
	int ret;

	for (;; ++*index) {
		void *header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
					   &kfec_nl_family, NLM_F_MULTI, request->cmd);

		ret = header ? fill(skb, *index) : -EMSGSIZE;
		if (ret) {
			genlmsg_cancel(skb, header);
			break;
		}
		genl_dump_check_consistent(cb, header);
		genlmsg_end(skb, header);
	}
	if (ret == -EMSGSIZE && skb->len)
		return skb->len;
	return ret == -ENOENT ? 0 : ret;
}

/* For a dump of what the host's users and drivers are doing, which no container may see. */
int kfec_nl_first_namespace_only(struct netlink_callback *cb)
{
	if (net_eq(sock_net(cb->skb->sk), &init_net))
		return 0;
	NL_SET_ERR_MSG(cb->extack, "counters, named streams and events are for the first network namespace only");
	return -EPERM;
}

int kfec_nl_put_named_spec(struct sk_buff *skb, const char *name, const char *spec)
{
	return nla_put_string(skb, KFEC_A_NAME, name) ?: nla_put_string(skb, KFEC_A_SPEC, spec);
}

/* Starts a reply to @request, or with none an event. It has room for any spec. */
struct sk_buff *kfec_nl_message(enum kfec_cmd cmd, const struct genl_info *request)
{
	struct sk_buff *message = genlmsg_new(GENLMSG_DEFAULT_SIZE, GFP_KERNEL);

	if (message && !genlmsg_put(message, request ? request->snd_portid : 0,
				    request ? request->snd_seq : 0, &kfec_nl_family, 0, cmd)) {
		nlmsg_free(message);
		return NULL;
	}
	return message;
}

/* Consumes @message. */
int kfec_nl_reply(struct sk_buff *message, struct genl_info *request)
{
	nlmsg_end(message, nlmsg_hdr(message));
	return genlmsg_reply(message, request);
}

/*
 * Only the first network namespace hears events. Consumes @message. If that is
 * NULL, for want of memory, listeners learn that they missed one.
 */
void kfec_nl_announce(struct sk_buff *message)
{
	if (!message) {
		genl_set_err(&kfec_nl_family, &init_net, 0, KFEC_NL_GROUP_EVENTS, -ENOBUFS);
		return;
	}
	nlmsg_end(message, nlmsg_hdr(message));
	genlmsg_multicast(&kfec_nl_family, message, 0, KFEC_NL_GROUP_EVENTS, GFP_KERNEL);
}

/*
 * Ends a request with @err, blaming @attr; the handler returns the result.
 *
 * An extack has no room for a formatted message on 6.1, and 80 bytes later on,
 * so the ack goes out here, while @error is alive. -EINTR tells
 * netlink_rcv_skb() that the request has had its answer.
 */
int kfec_nl_fail(struct sk_buff *skb, struct genl_info *request, enum kfec_attr attr, int err,
		 const struct kfec_error *error)
{
	struct netlink_ext_ack extack = {
		._msg = error->text,
		.bad_attr = request->attrs[attr],
	};

	if (err == -ENOMEM)
		return err;
	netlink_ack(skb, nlmsg_hdr(skb), err, &extack);
	return -EINTR;
}
