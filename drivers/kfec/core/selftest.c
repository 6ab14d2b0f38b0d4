// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The proof that an implementation gives before it is offered: it must encode
 * known vectors, then restore a long damaged stream, which reaches the loops
 * that short vectors do not.
 */
#include <linux/err.h>
#include <linux/string.h>

#include "codecs/conv/ops.h"
#include "codecs/rs/ops.h"
#include "core/context.h"
#include "core/impl.h"
#include "core/selftest.h"
#include "core/simd.h"
#include "memory.h"

#define LONG_BYTES	1500
#define CODED_MAX	(8 * LONG_BYTES)

#define BYTES(text)	{ (const u8 *)(text), sizeof(text) - 1 }

struct bytes {
	const u8 *start;
	size_t len;
};

/**
 * struct vector - a known answer
 * @spec: the code
 * @data: what is encoded; nothing, for a code that is here only to reach more
 *	of the vector loops
 * @coded: what that must give
 * @damage_period: one value in this many of the long stream is spoiled
 */
struct vector {
	const char *spec;
	struct bytes data;
	struct bytes coded;
	unsigned int damage_period;
};

static const struct vector vectors[] = {
	{ "rs:n=12,k=8", BYTES("kfec-rs!"), BYTES("kfec-rs!\xf3\x2e\x25\xfe"), 6 },
	{ "ccsds-rs:depth=2", BYTES("\x00\x01\x02\x03\x04\x05\x06\x07"),
	  BYTES("\x00\x01\x02\x03\x04\x05\x06\x07"
		"\x02\x1b\x54\x70\x9c\x29\xa1\xb0\x86\xc3\xd4\xbe\xe9\x60\x69\xab"
		"\x2c\x33\x4e\x96\xf4\xca\xeb\x80\x32\x4e\xfd\xc3\x4b\xe9\x57\x4d"
		"\xc5\x81\x6d\xd7\xb4\x7e\xd9\x8c\x02\xda\xae\xc1\x6b\x1b\xe8\x84"
		"\x0a\xac\x45\x2c\xfc\x6e\x71\x29\x9a\xd2\x92\xfe\x01\xb4\xcf\x9d"), 17 },
	{ "conv", BYTES("\xb5"), BYTES("\xe2\x69\xcb\x70"), 19 },
	{ "conv:rate=3/4", BYTES("\xc3\x5a"), BYTES("\xe2\x4e\x18\xf0"), 61 },
	{ "conv:k=5,g=23/33/37", .damage_period = 19 },
	{ "conv:k=9,g=561/753", .damage_period = 19 },
	{ "conv:survivors=trace-forward", .damage_period = 19 },
	{ "aal1:cell=40,data=38,seq=16", .damage_period = 500 },
	{ "rs:n=60,k=50,decoder=list,mult=2,hard=0,erase=0", .damage_period = 160 },
};

struct buffers {
	u8 data[LONG_BYTES];
	u8 coded[CODED_MAX];
	u8 received[BITS_PER_BYTE * CODED_MAX];
	u8 decoded[CODED_MAX];
	struct kfec_simd simd;
};

/* Passes a whole stream to @out, which has CODED_MAX bytes, and describes it. */
static int run(struct kfec_ctx *ctx, enum kfec_direction direction, struct bytes *bytes,
	       u8 *out)
{
	struct kfec_io io = {
		.in = bytes->start,
		.in_len = bytes->len,
		.out = out,
		.out_len = CODED_MAX,
		.finish = true,
	};
	int err = kfec_stream_start(ctx, direction, 0);

	if (err)
		return err;
	err = kfec_stream_push(ctx, &io);
	/* A caller that was killed has learnt nothing about the implementation. */
	if (err != KFEC_STREAM_END)
		return err == -EINTR ? err : -EBADMSG;
	*bytes = (struct bytes){ out, io.out - out };
	return 0;
}

static int compare(struct bytes a, struct bytes b)
{
	return a.len == b.len && (!a.len || !memcmp(a.start, b.start, a.len)) ? 0 : -EBADMSG;
}

static struct bytes transmit(struct bytes coded, bool soft, unsigned int period, u8 *out)
{
	size_t i, len = soft ? coded.len * BITS_PER_BYTE : coded.len;

	for (i = 0; i < len; i++) {
		if (soft)
			out[i] = coded.start[i / 8] & 0x80 >> i % 8 ? 100 : -100;
		else
			out[i] = coded.start[i];
		if (i % period == 0)
			out[i] = ~out[i];
	}
	return (struct bytes){ out, len };
}

static int check(struct kfec_ctx *ctx, const struct vector *vector, struct buffers *buffers)
{
	const struct bytes long_data = { buffers->data, LONG_BYTES };
	struct bytes bytes = vector->data;
	int err;

	err = run(ctx, KFEC_ENCODE, &bytes, buffers->coded) ?: compare(bytes, vector->coded);
	if (err)
		return err;

	bytes = long_data;
	err = run(ctx, KFEC_ENCODE, &bytes, buffers->coded);
	if (err)
		return err;

	bytes = transmit(bytes, ctx->code->info.flags & KFEC_CODE_SOFT, vector->damage_period,
			 buffers->received);
	return run(ctx, KFEC_DECODE, &bytes, buffers->decoded) ?: compare(bytes, long_data);
}

static int test_vector(const struct kfec_impl *impl, const struct vector *vector,
		       struct buffers *buffers)
{
	struct kfec_code *code = kfec_code_create(vector->spec, NULL);
	struct kfec_ctx *ctx;
	int err;

	if (IS_ERR(code))
		return PTR_ERR(code);
	ctx = kfec_ctx_create(code, KFEC_CTX_MAY_SLEEP);
	kfec_code_put(code);
	if (IS_ERR(ctx))
		return PTR_ERR(ctx);

	ctx->pinned = impl;
	err = check(ctx, vector, buffers);
	kfec_ctx_destroy(ctx);
	return err;
}

/* These only steer a search, so a stream may survive a fault in them. */
static int test_sums(const struct kfec_impl *impl, struct buffers *buffers)
{
	const s8 *soft = (const s8 *)buffers->data;
	const unsigned int count = LONG_BYTES / BITS_PER_BYTE;
	unsigned int magnitude, doubt;

	if (impl == &kfec_impl_scalar || !kfec_simd_begin(&buffers->simd))
		return 0;
	magnitude = kfec_conv_loops(impl)->magnitude(soft, LONG_BYTES);
	doubt = kfec_rs_loops(impl)->slice(buffers->decoded, soft, BITS_PER_BYTE, count);
	kfec_simd_end(&buffers->simd);

	if (magnitude != kfec_conv_scalar_ops.magnitude(soft, LONG_BYTES) ||
	    doubt != kfec_rs_scalar_slice(buffers->decoded, soft, BITS_PER_BYTE, count))
		return -EBADMSG;
	return 0;
}

int kfec_selftest(const struct kfec_impl *impl)
{
	struct buffers *buffers = kfec_zalloc(sizeof(*buffers));
	unsigned int i;
	int err;

	if (!buffers)
		return -ENOMEM;

	for (i = 0; i < LONG_BYTES; i++)
		buffers->data[i] = i * i / 7;
	err = test_sums(impl, buffers);
	for (i = 0; i < ARRAY_SIZE(vectors) && !err; i++)
		if (vectors[i].data.len || impl != &kfec_impl_scalar)
			err = test_vector(impl, &vectors[i], buffers);

	kvfree(buffers);
	return err;
}
