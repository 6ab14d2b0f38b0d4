// SPDX-License-Identifier: GPL-2.0 OR MIT
/* /dev/kfec: open files, and the checks and copies that all requests share. */
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/nospec.h>
#include <linux/slab.h>

#include "chardev/chardev.h"

/**
 * struct kfec_ioctl - one kind of request
 * @run: carries it out
 * @cmd: its number, which holds its present size
 * @flags: those that it takes
 * @direction: for one that codes a batch or a block, which way
 * @min_size: its size when it was first published
 * @progress: offset of the fields that tell how far a request got
 * @progress_end: their end. They are zeroed first, to be true after any failure.
 */
struct kfec_ioctl {
	int (*run)(struct kfec_file *file);
	unsigned int cmd;
	u32 flags;
	enum kfec_direction direction;
	u16 min_size;
	u16 progress;
	u16 progress_end;
};

#define END_OF(member)	offsetofend(union kfec_request, member)
#define PROGRESS(first, last) \
	.progress = offsetof(union kfec_request, first), .progress_end = END_OF(last)
#define IOCTL(name, handler, last, ...) \
	[_IOC_NR(KFEC_IOC_##name)] = { \
		.run = handler, .cmd = KFEC_IOC_##name, .min_size = END_OF(last), __VA_ARGS__ }
#define BATCH_IOCTL(name, handler, ...) \
	IOCTL(name, handler, batch.corrected, PROGRESS(batch.done, batch.unverified), __VA_ARGS__)

static const struct kfec_ioctl ioctls[] = {
	IOCTL(SET_CODE, kfec_file_set_code, code.info.distance),
	IOCTL(GET_CODE, kfec_file_get_code, code.info.distance),
	IOCTL(BOUND, kfec_file_bound, bound.out_len),
	BATCH_IOCTL(ENCODE, kfec_file_batch, .direction = KFEC_ENCODE, .flags = KFEC_BATCH_SPREAD),
	BATCH_IOCTL(DECODE, kfec_file_batch, .direction = KFEC_DECODE, .flags = KFEC_BATCH_SPREAD),
	IOCTL(STREAM_START, kfec_file_start, start.reserved,
	      .flags = KFEC_STREAM_FAILED_ONLY | KFEC_STREAM_WHOLE_FRAMES | KFEC_STREAM_SPREAD |
		       KFEC_STREAM_SUSPECT_FRAMES),
	IOCTL(STREAM_PUSH, kfec_file_push, push.totals.reserved,
	      .flags = KFEC_PUSH_FINISH | KFEC_PUSH_FLUSH,
	      PROGRESS(push.consumed, push.state)),
	BATCH_IOCTL(SUBMIT_ENCODE, kfec_file_submit, .direction = KFEC_ENCODE),
	BATCH_IOCTL(SUBMIT_DECODE, kfec_file_submit, .direction = KFEC_DECODE),
	BATCH_IOCTL(REAP, kfec_file_reap),
	IOCTL(DECODE_SOFT, kfec_file_decode_soft, soft.verdict,
	      PROGRESS(soft.verdict, soft.verdict)),
	IOCTL(ENCODE_SHARDS, kfec_file_shards, shards.reserved, .direction = KFEC_ENCODE,
	      PROGRESS(shards.cause, shards.cause)),
	IOCTL(DECODE_SHARDS, kfec_file_shards, shards.reserved, .direction = KFEC_DECODE,
	      PROGRESS(shards.cause, shards.cause)),
};

static const struct kfec_ioctl *ioctl_find(unsigned int cmd)
{
	const struct kfec_ioctl *op;

	if (_IOC_NR(cmd) >= ARRAY_SIZE(ioctls))
		return NULL;
	op = &ioctls[array_index_nospec(_IOC_NR(cmd), ARRAY_SIZE(ioctls))];
	return (op->cmd ^ cmd) & ~IOCSIZE_MASK ? NULL : op;
}

static int request_read(struct kfec_file *file, const struct kfec_ioctl *op,
			void __user *user, size_t size)
{
	int ret;

	if (size < op->min_size)
		return kfec_refuse(&file->error, "the request has %zu bytes and needs %u", size,
				   op->min_size);
	ret = copy_struct_from_user(&file->request, _IOC_SIZE(op->cmd), user, size);
	if (ret == -E2BIG)
		kfec_error_set(&file->error, "the request sets fields that this module lacks");
	else if (ret)
		kfec_file_fault(file, "request");
	return ret;
}

static int request_write(struct kfec_file *file, const struct kfec_ioctl *op,
			 void __user *user, size_t size)
{
	if (!(op->cmd & IOC_OUT))
		return 0;
	if (copy_to_user(user, &file->request, min_t(size_t, size, _IOC_SIZE(op->cmd))))
		return kfec_file_fault(file, "request");
	return 0;
}

static int request_check(struct kfec_file *file, const struct kfec_ioctl *op)
{
	const struct kfec_req_head *head = &file->request.head;

	if (head->flags & ~op->flags)
		return kfec_refuse(&file->error, "unknown flags %#x", head->flags & ~op->flags);
	if (head->reserved)
		return kfec_refuse(&file->error, "a reserved field is not zero");
	if (!file->code && op->cmd != KFEC_IOC_SET_CODE)
		return kfec_refuse(&file->error, "no code is set");
	return 0;
}

static int request_run(struct kfec_file *file, const struct kfec_ioctl *op,
		       void __user *user, size_t size)
{
	int ret;

	ret = request_read(file, op, user, size);
	if (ret)
		return ret;

	/* Writing it back now also finds a read-only request while nothing has changed. */
	memset((u8 *)&file->request + op->progress, 0, op->progress_end - op->progress);
	ret = request_write(file, op, user, size) ?: request_check(file, op);
	if (ret)
		return ret;

	file->direction = op->direction;
	ret = op->run(file);
	return request_write(file, op, user, size) ?: ret;
}

/* The errno matters more than its text, so a bad @address does not replace it. */
static int report(struct kfec_file *file, u64 address, int ret)
{
	const char *text = file->error.text;

	if (ret == -ENOMEM)
		kfec_error_set(&file->error, "out of memory");
	if (address)
		kfec_file_write(file, address, text, strlen(text) + 1, "error");
	return ret;
}

static long kfec_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	const struct kfec_ioctl *op = ioctl_find(cmd);
	struct kfec_file *file = filp->private_data;
	void __user *user = (void __user *)arg;
	struct kfec_req_head head;
	int ret;

	if (!op)
		return -ENOTTY;
	if (_IOC_SIZE(cmd) < sizeof(head))
		return -EINVAL;
	/* Read apart, so that a request of the wrong size gets its message too. */
	if (copy_from_user(&head, user, sizeof(head)))
		return -EFAULT;

	if (mutex_lock_killable(&file->lock))
		return -EINTR;
	file->error.text[0] = '\0';
	ret = request_run(file, op, user, _IOC_SIZE(cmd));
	if (ret)
		ret = report(file, head.error, ret);
	mutex_unlock(&file->lock);
	return ret;
}

static int kfec_open(struct inode *inode, struct file *filp)
{
	struct kfec_file *file = kzalloc(sizeof(*file), GFP_KERNEL_ACCOUNT);

	if (!file)
		return -ENOMEM;
	mutex_init(&file->lock);
	kfec_batch_init(&file->batch, file);
	INIT_LIST_HEAD(&file->jobs);
	init_waitqueue_head(&file->wait);
	filp->private_data = file;
	return nonseekable_open(inode, filp);
}

static int kfec_release(struct inode *inode, struct file *filp)
{
	struct kfec_file *file = filp->private_data;

	kfec_file_drop_code(file);
	mutex_destroy(&file->lock);
	kfree(file);
	return 0;
}

static const struct file_operations kfec_fops = {
	.owner		= THIS_MODULE,
	.open		= kfec_open,
	.release	= kfec_release,
	.poll		= kfec_file_poll,
	.unlocked_ioctl	= kfec_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

/*
 * No minor is reserved for kfec. A node made ahead of the module, to load it when
 * opened, would give its group whichever driver took that number first.
 */
static struct miscdevice kfec_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= "kfec",
	.fops	= &kfec_fops,
	.mode	= 0600,
};

int __init kfec_chardev_init(void)
{
	return misc_register(&kfec_device);
}

void __exit kfec_chardev_exit(void)
{
	misc_deregister(&kfec_device);
}
