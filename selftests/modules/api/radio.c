// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A radio driver for scripts to steer. The first write to an open file is a
 * spec, and makes a spread decoder named "radio". Later writes are its input;
 * one of a single byte resets it.
 */
#include <linux/err.h>
#include <linux/fs.h>
#include <linux/slab.h>

#include "test.h"

static int radio_start(struct file *file, const char *spec)
{
	struct kfec_code *code = kfec_code_create(spec, NULL);
	struct kfec_ctx *ctx;

	if (IS_ERR(code))
		return PTR_ERR(code);
	ctx = kfec_ctx_create(code, KFEC_CTX_MAY_SLEEP);
	kfec_code_put(code);
	if (IS_ERR(ctx))
		return PTR_ERR(ctx);
	file->private_data = ctx;
	return kfec_stream_start(ctx, KFEC_DECODE, 0) ?: kfec_stream_name(ctx, "radio") ?:
	       kfec_stream_spread(ctx);
}

static int radio_receive(struct kfec_ctx *ctx, const u8 *values, size_t len)
{
	struct kfec_io io = { .in = values, .in_len = len };
	u8 out[256];
	int ret;

	if (len == 1) {
		kfec_stream_reset(ctx);
		return 0;
	}
	do {
		io.out = out;
		io.out_len = sizeof(out);
		ret = kfec_stream_push(ctx, &io);
	} while (!ret && !io.out_len);
	return ret;
}

static ssize_t radio_write(struct file *file, const char __user *from, size_t len, loff_t *offset)
{
	struct kfec_ctx *ctx = file->private_data;
	char *copy = memdup_user_nul(from, len);
	int ret;

	if (IS_ERR(copy))
		return PTR_ERR(copy);
	ret = ctx ? radio_receive(ctx, (u8 *)copy, len) : radio_start(file, copy);
	kfree(copy);
	return ret < 0 ? ret : len;
}

static int radio_release(struct inode *inode, struct file *file)
{
	kfec_ctx_destroy(file->private_data);
	return 0;
}

const struct proc_ops radio_ops = {
	.proc_open = nonseekable_open,
	.proc_write = radio_write,
	.proc_release = radio_release,
};
