/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_BENCH_METHOD_H
#define KFEC_BENCH_METHOD_H

#include "abi.h"

/* Only @run is timed. @open gives its state or an ERR_PTR(). */
struct bench_method {
	void *(*open)(const struct kfec_bench_job *job);
	int (*run)(void *state, const struct kfec_bench_job *job, const u8 *in, u8 *out);
	void (*close)(void *state);
};

extern const struct bench_method bench_stream;
extern const struct bench_method bench_rslib;

#endif /* KFEC_BENCH_METHOD_H */
