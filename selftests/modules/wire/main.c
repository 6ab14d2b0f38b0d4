// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * An ATM device whose far end is a test. It exists while /dev/kfec_wire is
 * open. Each read or write is one cell behind a header, as with atmtcp.
 * Like real hardware it keeps a cell until it is sent, which here is when it is read.
 */
#include <linux/atmdev.h>
#include <linux/delay.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/poll.h>

#define WIRE_ITF	7
#define VCI_BITS	8
#define LEN_MAX		256

struct wire_header {
	__be16 vpi;
	__be16 vci;
	__be32 length;
};

static DEFINE_MUTEX(lock);
static DECLARE_WAIT_QUEUE_HEAD(readers);
static struct sk_buff_head sending;
static struct atm_dev *device;
/* A sender and a receiver may share a VCI. */
static struct atm_vcc *receivers[1 << VCI_BITS];

static unsigned int linger_ms;
module_param(linger_ms, uint, 0644);
MODULE_PARM_DESC(linger_ms, "How long the last cell's pop goes on after it has woken the sender");

static bool lingering;
module_param(lingering, bool, 0444);
MODULE_PARM_DESC(lingering, "Such a pop has not returned yet");

static unsigned int most_wakeups;
module_param(most_wakeups, uint, 0644);
MODULE_PARM_DESC(most_wakeups, "The most times that one cell's push has woken the reader");

static void (*raw_data_ready)(struct sock *sk);
static void (*raw_write_space)(struct sock *sk);
static struct task_struct *pusher;
static unsigned int wakeups;

static void count_wakeup(struct sock *sk)
{
	if (current == READ_ONCE(pusher))
		most_wakeups = max(most_wakeups, ++wakeups);
	raw_data_ready(sk);
}

static void wake_and_linger(struct sock *sk)
{
	WRITE_ONCE(lingering, true);
	raw_write_space(sk);
	mdelay(linger_ms);
	WRITE_ONCE(lingering, false);
}

/* As a device whose close does not wait for its interrupt handler. Drops the lock. */
static void pop_slowly(struct atm_vcc *vcc, struct sk_buff *skb)
{
	struct sock *sk = sk_atm(vcc);

	sock_hold(sk);
	mutex_unlock(&lock);
	raw_write_space = sk->sk_write_space;
	sk->sk_write_space = wake_and_linger;
	vcc->pop(vcc, skb);
	sk->sk_write_space = raw_write_space;
	sock_put(sk);
}

/* Of one circuit, or with NULL of all. */
static void discard_cells(struct atm_vcc *vcc)
{
	struct sk_buff *skb, *next;

	skb_queue_walk_safe(&sending, skb, next) {
		struct atm_vcc *owner = ATM_SKB(skb)->vcc;

		if (!vcc || owner == vcc) {
			__skb_unlink(skb, &sending);
			owner->pop(owner, skb);
		}
	}
}

static int circuit_open(struct atm_vcc *vcc)
{
	if (vcc->vpi || vcc->vci < 0)
		return -EINVAL;
	mutex_lock(&lock);
	if (vcc->qos.rxtp.traffic_class != ATM_NONE)
		receivers[vcc->vci] = vcc;
	raw_data_ready = sk_atm(vcc)->sk_data_ready;
	sk_atm(vcc)->sk_data_ready = count_wakeup;
	mutex_unlock(&lock);
	set_bit(ATM_VF_ADDR, &vcc->flags);
	set_bit(ATM_VF_READY, &vcc->flags);
	return 0;
}

static void circuit_close(struct atm_vcc *vcc)
{
	mutex_lock(&lock);
	if (receivers[vcc->vci] == vcc)
		receivers[vcc->vci] = NULL;
	discard_cells(vcc);
	sk_atm(vcc)->sk_data_ready = raw_data_ready;
	mutex_unlock(&lock);
}

static int circuit_send(struct atm_vcc *vcc, struct sk_buff *skb)
{
	int err = 0;

	mutex_lock(&lock);
	if (vcc->dev == device) {
		ATM_SKB(skb)->vcc = vcc;
		__skb_queue_tail(&sending, skb);
		wake_up_interruptible(&readers);
	} else {
		vcc->pop(vcc, skb);
		err = -ENOLINK;
	}
	mutex_unlock(&lock);
	return err;
}

static const struct atmdev_ops device_ops = {
	.open = circuit_open,
	.close = circuit_close,
	.send = circuit_send,
	.owner = THIS_MODULE,
};

static int wire_open(struct inode *inode, struct file *file)
{
	struct atm_dev *dev = atm_dev_register("kfec_wire", NULL, &device_ops, WIRE_ITF, NULL);

	if (!dev)
		return -EBUSY;
	dev->ci_range.vci_bits = VCI_BITS;
	mutex_lock(&lock);
	device = dev;
	mutex_unlock(&lock);
	return 0;
}

static int wire_release(struct inode *inode, struct file *file)
{
	struct atm_dev *dev = device;

	mutex_lock(&lock);
	device = NULL;
	discard_cells(NULL);
	mutex_unlock(&lock);
	atm_dev_deregister(dev);
	return 0;
}

static ssize_t wire_read(struct file *file, char __user *to, size_t size, loff_t *pos)
{
	struct wire_header head = {};
	ssize_t result = -EAGAIN;
	struct sk_buff *skb;
	struct atm_vcc *vcc;

	mutex_lock(&lock);
	skb = __skb_dequeue(&sending);
	if (skb) {
		vcc = ATM_SKB(skb)->vcc;
		head.vci = htons(vcc->vci);
		head.length = htonl(skb->len);
		result = sizeof(head) + skb->len;
		if (size < result || copy_to_user(to, &head, sizeof(head)) ||
		    copy_to_user(to + sizeof(head), skb->data, skb->len))
			result = -EFAULT;
		if (linger_ms && skb_queue_empty(&sending)) {
			pop_slowly(vcc, skb);
			return result;
		}
		vcc->pop(vcc, skb);
	}
	mutex_unlock(&lock);
	return result;
}

static int deliver(struct atm_vcc *vcc, const u8 *cell, size_t len)
{
	struct sk_buff *skb;
	unsigned long flags;

	if (!vcc || vcc->dev != device)
		return -EUNATCH;
	skb = alloc_skb(len, GFP_KERNEL);
	if (!skb || !atm_charge(vcc, skb->truesize)) {
		kfree_skb(skb);
		return -ENOBUFS;
	}
	skb_put_data(skb, cell, len);
	/* As from an interrupt handler. */
	local_irq_save(flags);
	wakeups = 0;
	WRITE_ONCE(pusher, current);
	vcc->push(vcc, skb);
	WRITE_ONCE(pusher, NULL);
	local_irq_restore(flags);
	return 0;
}

static ssize_t wire_write(struct file *file, const char __user *from, size_t size, loff_t *pos)
{
	struct {
		struct wire_header head;
		u8 cell[LEN_MAX];
	} message = {};
	unsigned int vci;
	int err;

	if (size < sizeof(message.head) || size > sizeof(message))
		return -EINVAL;
	if (copy_from_user(&message, from, size))
		return -EFAULT;
	vci = ntohs(message.head.vci);
	if (vci >= ARRAY_SIZE(receivers))
		return -EINVAL;

	mutex_lock(&lock);
	err = deliver(receivers[vci], message.cell, size - sizeof(message.head));
	mutex_unlock(&lock);
	return err ?: size;
}

static __poll_t wire_poll(struct file *file, poll_table *wait)
{
	poll_wait(file, &readers, wait);
	return skb_queue_empty_lockless(&sending) ? 0 : EPOLLIN;
}

static const struct file_operations wire_ops = {
	.owner = THIS_MODULE,
	.open = wire_open,
	.release = wire_release,
	.read = wire_read,
	.write = wire_write,
	.poll = wire_poll,
};

static struct miscdevice wire = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "kfec_wire",
	.fops = &wire_ops,
};

static int __init wire_init(void)
{
	skb_queue_head_init(&sending);
	return misc_register(&wire);
}

static void __exit wire_exit(void)
{
	misc_deregister(&wire);
}

module_init(wire_init);
module_exit(wire_exit);
MODULE_DESCRIPTION("An ATM device for kfec's tests");
MODULE_LICENSE("Dual MIT/GPL");
