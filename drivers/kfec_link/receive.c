// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Receiving: datagrams from the socket, and packets up to the stack. */
#include <linux/sizes.h>
#include <net/ip_tunnels.h>

#include "link.h"

/* More than the decoder can deliver in one call, when it gives up waiting for order. */
#define QUEUE_BYTES_MAX	SZ_8M

static void deliver(void *owner, const u8 *packet, size_t len)
{
	struct kfec_link_receiver *in = owner;
	struct sk_buff *skb;

	if (in->queue_bytes >= QUEUE_BYTES_MAX) {
		in->dropped++;
		return;
	}

	if (in->arrival && packet == in->arrival->data + KFEC_PACKET_HEADER) {
		skb = in->arrival;
		in->arrival = NULL;
		skb_pull_rcsum(skb, KFEC_PACKET_HEADER);
	} else {
		skb = netdev_alloc_skb(in->napi.dev, len);
		if (!skb) {
			in->dropped++;
			return;
		}
		skb_put_data(skb, packet, len);
	}
	in->queue_bytes += skb->truesize;
	__skb_queue_tail(&in->queue, skb);
}

/* Moves some of the queue to @batch, each packet ready for the stack. */
static void take_batch(struct kfec_link_receiver *in, struct sk_buff_head *batch, int budget)
{
	struct sk_buff *skb;

	spin_lock(&in->lock);
	while (skb_queue_len(batch) < budget && (skb = __skb_dequeue(&in->queue))) {
		in->queue_bytes -= skb->truesize;
		skb->dev = in->napi.dev;
		skb_reset_mac_header(skb);
		skb_reset_network_header(skb);
		skb->protocol = ip_tunnel_parse_protocol(skb);
		if (!skb->protocol) {
			in->not_ip++;
			kfree_skb(skb);
			continue;
		}
		in->packets++;
		in->bytes += skb->len;
		__skb_queue_tail(batch, skb);
	}
	spin_unlock(&in->lock);
}

static int pass_up(struct napi_struct *napi, int budget)
{
	struct sk_buff_head batch;
	struct sk_buff *skb;
	int done;

	__skb_queue_head_init(&batch);
	take_batch(container_of(napi, struct kfec_link_receiver, napi), &batch, budget);
	for (done = 0; (skb = __skb_dequeue(&batch)); done++)
		napi_gro_receive(napi, skb);

	if (done < budget)
		napi_complete_done(napi, done);
	return done;
}

/* After each call of the decoder, under the lock: re-arm the timer and wake NAPI. */
static void after_decoding(struct kfec_link_receiver *in, ktime_t now)
{
	unsigned int wait = kfec_packet_rx_expire(in->rx, ktime_to_ms(now));
	ktime_t deadline = ktime_add_ms(now, wait);

	if (!in->up)
		return;
	if (wait && deadline < in->deadline) {
		in->deadline = deadline;
		hrtimer_start(&in->timer, deadline, HRTIMER_MODE_ABS_SOFT);
	}
	if (!skb_queue_empty(&in->queue))
		napi_schedule(&in->napi);
}

static enum hrtimer_restart expire(struct hrtimer *timer)
{
	struct kfec_link_receiver *in = container_of(timer, struct kfec_link_receiver, timer);

	spin_lock(&in->lock);
	in->deadline = KTIME_MAX;
	after_decoding(in, ktime_get());
	spin_unlock(&in->lock);
	return HRTIMER_NORESTART;
}

/* Strips the UDP header, and leaves @skb linear and writable. */
static int decapsulate(struct kfec_link *link, struct sk_buff *skb)
{
	bool xnet = !net_eq(link->udp.net, dev_net(link->dev));

	/* Rebuilt packets lack the outer flow's hash, and GRO would not merge them with this. */
	skb_clear_hash(skb);
	return skb_linearize_cow(skb) ?:
	       __iptunnel_pull_header(skb, sizeof(struct udphdr), 0, true, xnet);
}

/* Sets *@skb to NULL if it was queued for the stack. */
static enum kfec_packet_next take_datagram(struct kfec_link_receiver *in, struct sk_buff **skb,
					   u8 *reply)
{
	ktime_t now = ktime_get();
	enum kfec_packet_next next;

	in->arrival = *skb;
	next = kfec_packet_rx_put(in->rx, (*skb)->data, (*skb)->len, ktime_to_ms(now), reply);
	*skb = in->arrival;
	in->arrival = NULL;
	after_decoding(in, now);
	return next;
}

/* Runs in a softirq, with the UDP header still on @skb and its checksum verified. */
int kfec_link_receive(struct sock *sk, struct sk_buff *skb)
{
	struct kfec_link *link = rcu_dereference_sk_user_data(sk);
	enum kfec_packet_next next = KFEC_PACKET_DONE;
	u8 reply[KFEC_PACKET_HEADER];
	bool from_peer, usable;

	if (!link) {
		kfree_skb(skb);
		return 0;
	}
	from_peer = kfec_link_udp_is_from_peer(&link->udp, skb);
	usable = from_peer && !decapsulate(link, skb);

	spin_lock(&link->in.lock);
	if (!from_peer)
		link->in.foreign++;
	else if (!usable || !link->in.up)
		link->in.dropped++;
	else
		next = take_datagram(&link->in, &skb, reply);
	spin_unlock(&link->in.lock);

	if (next == KFEC_PACKET_REPLY)
		kfec_link_send_report(link, reply);
	else if (next == KFEC_PACKET_REPORT)
		kfec_link_take_report(link, skb->data);
	consume_skb(skb);
	return 0;
}

void kfec_link_receiver_set(struct kfec_link *link, u32 order_ms)
{
	spin_lock_bh(&link->in.lock);
	kfec_packet_rx_set_order(link->in.rx, order_ms);
	after_decoding(&link->in, ktime_get());
	spin_unlock_bh(&link->in.lock);
}

static void set_running(struct kfec_link_receiver *in, bool up)
{
	spin_lock_bh(&in->lock);
	in->up = up;
	in->deadline = KTIME_MAX;
	spin_unlock_bh(&in->lock);
}

void kfec_link_receiver_start(struct kfec_link *link)
{
	napi_enable(&link->in.napi);
	set_running(&link->in, true);
	kfec_link_receiver_set(link, link->config.order_ms);
}

/* What is held or queued would be stale by the time that the device is up again. */
void kfec_link_receiver_stop(struct kfec_link *link)
{
	struct kfec_link_receiver *in = &link->in;

	set_running(in, false);
	hrtimer_cancel(&in->timer);
	napi_disable(&in->napi);
	kfec_link_receiver_set(link, 0);

	spin_lock_bh(&in->lock);
	in->dropped += skb_queue_len(&in->queue);
	__skb_queue_purge(&in->queue);
	in->queue_bytes = 0;
	spin_unlock_bh(&in->lock);
}

int kfec_link_receiver_init(struct kfec_link *link)
{
	struct kfec_link_receiver *in = &link->in;
	struct kfec_packet_rx *rx = kfec_packet_rx_create(deliver, in);

	if (IS_ERR(rx))
		return PTR_ERR(rx);
	in->rx = rx;
	spin_lock_init(&in->lock);
	__skb_queue_head_init(&in->queue);
	hrtimer_setup(&in->timer, expire, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	netif_napi_add(link->dev, &in->napi, pass_up);
	return 0;
}
