/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* /dev/kfec_bench: times a job inside the kernel, for selftests/bench. */
#ifndef KFEC_BENCH_ABI_H
#define KFEC_BENCH_ABI_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define KFEC_BENCH_SIZE_MAX	(64 << 20)

enum kfec_bench_method {
	KFEC_BENCH_STREAM,	/* kfec, in a context made for atomic use */
	KFEC_BENCH_WORD,	/* likewise, but a call for each word */
	KFEC_BENCH_RSLIB,
};

/**
 * struct kfec_bench_job - one whole stream, coded @repeats times
 * @in: address of the input
 * @out: address for the output
 * @nanoseconds: receives the time, without setup and copies
 * @in_len: bytes at @in
 * @out_len: bytes that the job must give
 * @method: an &enum kfec_bench_method
 * @decode: 0 to encode
 * @repeats: how often
 * @rs: the code, for rslib
 * @spec: the code, for kfec
 */
struct kfec_bench_job {
	__aligned_u64 in;
	__aligned_u64 out;
	__aligned_u64 nanoseconds;
	__u32 in_len;
	__u32 out_len;
	__u32 method;
	__u32 decode;
	__u32 repeats;
	struct kfec_bench_rs {
		__u32 n, k, poly, fcr, prim;
	} rs;
	char spec[256];
};

#define KFEC_BENCH_RUN	_IOWR('b', 0, struct kfec_bench_job)

#endif /* KFEC_BENCH_ABI_H */
