// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The job done by the kernel's rslib, for whole words. */
#include <linux/bitops.h>
#include <linux/err.h>
#include <linux/rslib.h>
#include <linux/string.h>

#include "method.h"

/* Stock kernels build rslib without its 16-bit encoder. */
#if defined(CONFIG_REED_SOLOMON_ENC16) && defined(CONFIG_REED_SOLOMON_DEC16)
#define HAS_WIDE	true

static int wide_word(void *rslib, const struct kfec_bench_job *job, const u16 *in, u16 *out)
{
	u32 k = job->rs.k, roots = job->rs.n - k;
	u16 parity[U8_MAX];

	memcpy(out, in, k * sizeof(*in));
	if (!job->decode)
		return encode_rs16(rslib, out, k, memset(out + k, 0, roots * sizeof(*out)), 0);
	memcpy(parity, in + k, roots * sizeof(*in));
	return decode_rs16(rslib, out, parity, k, NULL, 0, NULL, 0, NULL);
}
#else
#define HAS_WIDE	false

static int wide_word(void *rslib, const struct kfec_bench_job *job, const u16 *in, u16 *out)
{
	return -EINVAL;
}
#endif

static void *rslib_open(const struct kfec_bench_job *job)
{
	const struct kfec_bench_rs *rs = &job->rs;
	int bits = fls(rs->poly) - 1;

	/* rslib meets a bad length with BUG(). */
	if (bits < 2 || bits > (HAS_WIDE ? 16 : 8) || rs->n >= BIT(bits) ||
	    !bench_has_whole_words(job, DIV_ROUND_UP(bits, 8)) || rs->n - rs->k > U8_MAX)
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
	u32 n = job->rs.n, k = job->rs.k, size = job->rs.poly >> 9 ? sizeof(u16) : 1;
	int result;

	while (in < end) {
		if (size > 1)
			result = wide_word(rslib, job, (const u16 *)in, (u16 *)out);
		else
			result = (job->decode ? decode_word : encode_word)(rslib, n, k, in, out);
		if (result < 0)
			return result;
		in += size * (job->decode ? n : k);
		out += size * (job->decode ? k : n);
	}
	return 0;
}

static void rslib_close(void *rslib)
{
	free_rs(rslib);
}

const struct bench_method bench_rslib = { rslib_open, rslib_run, rslib_close };
