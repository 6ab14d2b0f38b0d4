// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Sending: each packet at once, and its group's repair packets after the last.
 *
 * Datagrams are made under the lock and sent after dropping it, since sending can
 * re-enter this device or take any other lock of the stack.
 */
#include <linux/random.h>

#include "link.h"

/* Sequence numbers start just below their wrap, so that a fault there shows at once. */
#define FIRST_NUMBER	((u32)-8)

/*
 * A link inside a link would multiply each packet at every level, so it is refused.
 * Each CPU lists the tasks that are sending datagrams on it. With softirqs off a
 * task keeps its CPU, but on PREEMPT_RT it can be preempted by another sender.
 */
static DEFINE_PER_CPU(struct hlist_head, sending_tasks);

struct sending_task {
	struct hlist_node node;
	struct task_struct *task;
};

static bool is_inside_a_link(void)
{
	struct sending_task *each;

	preempt_disable();
	hlist_for_each_entry(each, this_cpu_ptr(&sending_tasks), node)
		if (each->task == current)
			break;
	preempt_enable();
	return each;
}

static void lock(struct kfec_link *link, struct sk_buff_head *datagrams)
	__acquires(&link->out.lock)
{
	__skb_queue_head_init(datagrams);
	spin_lock_bh(&link->out.lock);
}

static void unlock_and_send(struct kfec_link *link, struct sk_buff_head *datagrams)
	__releases(&link->out.lock)
{
	struct sending_task self = { .task = current };
	struct sk_buff *skb;

	spin_unlock(&link->out.lock);
	preempt_disable();
	hlist_add_head(&self.node, this_cpu_ptr(&sending_tasks));
	preempt_enable();

	while ((skb = __skb_dequeue(datagrams)))
		if (kfec_link_udp_send(&link->udp, link->dev, skb))
			atomic64_inc(&link->out.errors);

	preempt_disable();
	hlist_del(&self.node);
	preempt_enable();
	local_bh_enable();
}

static bool add_copy(struct kfec_link *link, struct sk_buff_head *datagrams, const u8 *datagram,
		     size_t len)
{
	unsigned int headroom = link->dev->needed_headroom;
	struct sk_buff *skb = alloc_skb(headroom + len, GFP_ATOMIC | __GFP_NOWARN);

	if (!skb) {
		atomic64_inc(&link->out.errors);
		return false;
	}
	skb_reserve(skb, headroom);
	skb_put_data(skb, datagram, len);
	__skb_queue_tail(datagrams, skb);
	link->out.overhead += kfec_link_header_bytes(&link->udp) + len;
	return true;
}

static void add_repairs(struct kfec_link *link, struct sk_buff_head *datagrams)
{
	const u8 *datagram;
	size_t len;

	while ((datagram = kfec_packet_tx_get(link->out.tx, &len))) {
		link->out.repairs += add_copy(link, datagrams, datagram, len);
		link->out.deadline = KTIME_MAX;
	}
}

static void flush(struct kfec_link *link, struct sk_buff_head *datagrams)
{
	kfec_packet_tx_flush(link->out.tx);
	add_repairs(link, datagrams);
	link->out.deadline = KTIME_MAX;
}

static enum hrtimer_restart flush_if_due(struct hrtimer *timer)
{
	struct kfec_link *link = container_of(timer, struct kfec_link, out.timer);
	struct sk_buff_head datagrams;

	lock(link, &datagrams);
	if (link->out.deadline <= ktime_get())
		flush(link, &datagrams);
	else if (link->out.deadline != KTIME_MAX)
		hrtimer_start(timer, link->out.deadline, HRTIMER_MODE_ABS_SOFT);
	unlock_and_send(link, &datagrams);
	return HRTIMER_NORESTART;
}

/*
 * Returns the index of @skb in its group, or an error. The device offers no
 * offloads, so @skb is linear and its checksums are complete.
 */
static int add_packet(struct kfec_link *link, struct sk_buff_head *datagrams, struct sk_buff *skb)
{
	struct kfec_link_sender *out = &link->out;
	u8 header[KFEC_PACKET_HEADER];
	int index;

	/* Another CPU may have filled the group, and not yet sent its repair packets. */
	add_repairs(link, datagrams);
	index = kfec_packet_tx_put(out->tx, skb->data, skb->len, header);
	if (index < 0)
		return index;

	out->packets++;
	out->bytes += skb->len;
	out->overhead += kfec_link_header_bytes(&link->udp) + sizeof(header);
	memcpy(skb_push(skb, sizeof(header)), header, sizeof(header));
	__skb_queue_tail(datagrams, skb);
	if (!index && out->flush_ms)
		out->deadline = ktime_add_ms(ktime_get(), out->flush_ms);
	return index;
}

/*
 * Arms the timer after a group's first packet, and sends the repair packets after
 * its last. This runs once that packet has left, so as not to delay it.
 */
static void group_boundary(struct kfec_link *link)
{
	struct kfec_link_sender *out = &link->out;
	struct sk_buff_head datagrams;

	lock(link, &datagrams);
	add_repairs(link, &datagrams);
	if (out->deadline != KTIME_MAX &&
	    (!hrtimer_is_queued(&out->timer) || hrtimer_get_expires(&out->timer) > out->deadline))
		hrtimer_start(&out->timer, out->deadline, HRTIMER_MODE_ABS_SOFT);
	unlock_and_send(link, &datagrams);
}

static bool send_packet(struct kfec_link *link, struct sk_buff *skb)
{
	struct sk_buff_head datagrams;
	int index, last;

	lock(link, &datagrams);
	index = add_packet(link, &datagrams, skb);
	last = link->out.group_packets - 1;
	unlock_and_send(link, &datagrams);

	if (!index || index == last)
		group_boundary(link);
	return index >= 0;
}

netdev_tx_t kfec_link_xmit(struct sk_buff *skb, struct net_device *dev)
{
	bool is_ip = skb->protocol == htons(ETH_P_IP) || skb->protocol == htons(ETH_P_IPV6);

	if (!is_ip || is_inside_a_link() || skb_cow_head(skb, dev->needed_headroom) ||
	    !send_packet(netdev_priv(dev), skb)) {
		dev_core_stats_tx_dropped_inc(dev);
		kfree_skb(skb);
	}
	return NETDEV_TX_OK;
}

void kfec_link_send_report(struct kfec_link *link, const u8 *report)
{
	struct sk_buff_head datagrams;

	lock(link, &datagrams);
	add_copy(link, &datagrams, report, KFEC_PACKET_HEADER);
	unlock_and_send(link, &datagrams);
}

void kfec_link_take_report(struct kfec_link *link, const u8 *report)
{
	spin_lock_bh(&link->out.lock);
	kfec_packet_tx_report(link->out.tx, report);
	spin_unlock_bh(&link->out.lock);
}

unsigned int kfec_link_repair(struct kfec_link *link)
{
	unsigned int repair;

	spin_lock_bh(&link->out.lock);
	repair = kfec_packet_tx_repair(link->out.tx);
	spin_unlock_bh(&link->out.lock);
	return repair;
}

/* The group under way ends with the settings that it began with. */
int kfec_link_sender_set(struct kfec_link *link, const struct kfec_link_config *config)
{
	struct sk_buff_head datagrams;
	int err;

	lock(link, &datagrams);
	flush(link, &datagrams);
	err = kfec_packet_tx_set(link->out.tx, &config->code);
	if (!err) {
		link->out.flush_ms = config->flush_ms;
		link->out.group_packets = config->code.data * config->code.interleave;
	}
	unlock_and_send(link, &datagrams);
	return err;
}

int kfec_link_sender_init(struct kfec_link *link)
{
	struct kfec_packet_tx *tx = kfec_packet_tx_create(get_random_u32(), FIRST_NUMBER);

	if (IS_ERR(tx))
		return PTR_ERR(tx);
	link->out.tx = tx;
	link->out.deadline = KTIME_MAX;
	spin_lock_init(&link->out.lock);
	hrtimer_setup(&link->out.timer, flush_if_due, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	return 0;
}
