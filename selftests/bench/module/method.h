/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_BENCH_METHOD_H
#define KFEC_BENCH_METHOD_H

#include <linux/limits.h>

#include "abi.h"

/* Only @run is timed. @open gives its state or an ERR_PTR(). */
struct bench_method {
	void *(*open)(const struct kfec_bench_job *job);
	int (*run)(void *state, const struct kfec_bench_job *job, const u8 *in, u8 *out);
	void (*close)(void *state);
};

extern const struct bench_method bench_stream;
extern const struct bench_method bench_word;
extern const struct bench_method bench_rslib;

static inline bool bench_has_whole_words(const struct kfec_bench_job *job, u32 symbol_bytes)
{
	u32 data = job->decode ? job->out_len : job->in_len;
	u32 coded = job->decode ? job->in_len : job->out_len;
	u32 k = job->rs.k, n = job->rs.n;

	return k && k < n && n <= U16_MAX && !(data % (k * symbol_bytes)) &&
	       coded == (u64)(data / k) * n;
}

#endif /* KFEC_BENCH_METHOD_H */
