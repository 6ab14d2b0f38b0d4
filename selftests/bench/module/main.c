// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The kernel's half of the benchmark. User space makes the input, checks the
 * output and takes the medians, as it does for its own runners.
 */
#include <linux/fs.h>
#include <linux/ktime.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "method.h"

static const struct bench_method *const methods[] = {
	[KFEC_BENCH_STREAM] = &bench_stream,
	[KFEC_BENCH_WORD] = &bench_word,
	[KFEC_BENCH_RSLIB] = &bench_rslib,
};

static int time_job(struct kfec_bench_job *job, const u8 *in, u8 *out)
{
	const struct bench_method *method = methods[job->method];
	void *state = method->open(job);
	int err = 0;
	u64 start;
	u32 i;

	if (IS_ERR(state))
		return PTR_ERR(state);
	start = ktime_get_ns();
	for (i = 0; i < job->repeats && !err; i++)
		err = fatal_signal_pending(current) ? -EINTR : method->run(state, job, in, out);
	job->nanoseconds = ktime_get_ns() - start;
	method->close(state);
	return err;
}

static int run_job(struct kfec_bench_job *job)
{
	u8 *in, *out;
	int err;

	in = vmemdup_user(u64_to_user_ptr(job->in), job->in_len);
	if (IS_ERR(in))
		return PTR_ERR(in);
	out = kvzalloc(job->out_len, GFP_KERNEL);
	err = out ? time_job(job, in, out) : -ENOMEM;
	if (!err && copy_to_user(u64_to_user_ptr(job->out), out, job->out_len))
		err = -EFAULT;
	kvfree(out);
	kvfree(in);
	return err;
}

static long bench_ioctl(struct file *file, unsigned int command, unsigned long address)
{
	struct kfec_bench_job __user *request = (void __user *)address;
	struct kfec_bench_job job;
	int err;

	if (command != KFEC_BENCH_RUN)
		return -ENOTTY;
	if (copy_from_user(&job, request, sizeof(job)))
		return -EFAULT;
	if (job.method >= ARRAY_SIZE(methods) || job.spec[sizeof(job.spec) - 1] ||
	    max(job.in_len, job.out_len) > KFEC_BENCH_SIZE_MAX)
		return -EINVAL;
	err = run_job(&job);
	if (err)
		return err;
	return copy_to_user(request, &job, sizeof(job)) ? -EFAULT : 0;
}

static const struct file_operations bench_fops = {
	.owner = THIS_MODULE,
	.unlocked_ioctl = bench_ioctl,
};

static struct miscdevice bench_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = KBUILD_MODNAME,
	.fops = &bench_fops,
};
module_misc_device(bench_device);

MODULE_DESCRIPTION("Times kfec and rslib inside the kernel");
MODULE_LICENSE("Dual MIT/GPL");
