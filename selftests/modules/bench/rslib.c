// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The job done by the kernel's rslib, for whole words of symbols up to 8 bits. */
#include <linux/bitops.h>
#include <linux/err.h>
#include <linux/rslib.h>
#include <linux/string.h>

#include "method.h"

static void *rslib_open(const struct kfec_bench_job *job)
{
	const struct kfec_bench_rs *rs = &job->rs;
	u32 data = job->decode ? job->out_len : job->in_len;
	u32 coded = job->decode ? job->in_len : job->out_len;
	int bits = fls(rs->poly) - 1;

	/* rslib meets a bad length with BUG(). */
	if (bits < 2 || bits > 8 || !rs->k || rs->k >= rs->n || rs->n >= BIT(bits) ||
	    data % rs->k || coded != (u64)(data / rs->k) * rs->n)
		return ERR_PTR(-EINVAL);
	return init_rs(bits, rs->poly, rs->fcr, rs->prim, rs->n - rs->k) ?: ERR_PTR(-EINVAL);
}

static int encode_word(void *rslib, u32 n, u32 k, const u8 *in, u8 *out)
{
	u16 parity[U8_MAX];
	int err;
	u32 i;

	memset16(parity, 0, n - k);
	memcpy(out, in, k);
	err = encode_rs8(rslib, out, k, parity, 0);
	for (i = k; i < n; i++)
		out[i] = parity[i - k];
	return err;
}

static int decode_word(void *rslib, u32 n, u32 k, const u8 *in, u8 *out)
{
	u16 parity[U8_MAX];
	u32 i;

	memcpy(out, in, k);
	for (i = k; i < n; i++)
		parity[i - k] = in[i];
	return decode_rs8(rslib, out, parity, k, NULL, 0, NULL, 0, NULL);
}

static int rslib_run(void *rslib, const struct kfec_bench_job *job, const u8 *in, u8 *out)
{
	const u8 *end = in + job->in_len;
	u32 n = job->rs.n, k = job->rs.k;

	while (in < end) {
		int result = job->decode ? decode_word(rslib, n, k, in, out) :
					   encode_word(rslib, n, k, in, out);

		if (result < 0)
			return result;
		in += job->decode ? n : k;
		out += job->decode ? k : n;
	}
	return 0;
}

static void rslib_close(void *rslib)
{
	free_rs(rslib);
}

const struct bench_method bench_rslib = { rslib_open, rslib_run, rslib_close };
