// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Decoding with one call for each word, as a driver that moves from rslib does. */
#include <linux/err.h>
#include <linux/kfec.h>
#include <linux/string.h>

#include "method.h"

static void *word_open(const struct kfec_bench_job *job)
{
	if (!job->decode || job->rs.n > U8_MAX || !bench_has_whole_words(job, 1))
		return ERR_PTR(-EINVAL);
	return bench_stream.open(job);
}

static int word_run(void *ctx, const struct kfec_bench_job *job, const u8 *in, u8 *out)
{
	const u32 n = job->rs.n, k = job->rs.k;
	const u8 *end = in + job->in_len;
	u8 parity[U8_MAX];
	int err = 0;

	for (; in < end && !err; in += n, out += k) {
		struct kfec_word word = {
			.data = memcpy(out, in, k),
			.parity = memcpy(parity, in + k, n - k),
			.len = k,
		};

		err = kfec_decode(ctx, &word, 1);
	}
	return err;
}

static void word_close(void *ctx)
{
	kfec_ctx_destroy(ctx);
}

const struct bench_method bench_word = { word_open, word_run, word_close };
