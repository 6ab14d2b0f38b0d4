// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The known-answer test that a codec passes on each implementation before it is
 * offered: encode each vector, then damage the result and restore it.
 */
#define pr_fmt(fmt) "kfec: " fmt

#include <linux/crc32.h>
#include <linux/err.h>
#include <linux/string.h>

#include "core/context.h"
#include "core/impl.h"
#include "core/registry.h"
#include "core/spec.h"
#include "memory.h"

#define DATA_MAX	2048U
#define CODED_MAX	8192
#define SHARDS_MAX	256

struct buffers {
	u8 data[DATA_MAX];
	u8 out[CODED_MAX];
	u8 received[BITS_PER_BYTE * CODED_MAX];
	u8 *shards[SHARDS_MAX];
	u16 lost[SHARDS_MAX];
	struct kfec_section section;
	struct kfec_spec spec;
};

#define wrong(error, ...)	(kfec_error_set(error, __VA_ARGS__), -EBADMSG)

/* Passes a whole stream to @out, which has CODED_MAX bytes, and returns its length. */
static int run(struct kfec_ctx *ctx, enum kfec_direction direction, const u8 *in, size_t len,
	       u8 *out)
{
	struct kfec_io io = {
		.in = in,
		.in_len = len,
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
	return io.out - out;
}

static size_t transmit(const u8 *coded, size_t len, bool soft, unsigned int period, u8 *out)
{
	size_t i;

	if (soft)
		len *= BITS_PER_BYTE;
	for (i = 0; i < len; i++) {
		if (soft)
			out[i] = coded[i / 8] & 0x80 >> i % 8 ? 100 : -100;
		else
			out[i] = coded[i];
		if (period && i % period == 0)
			out[i] = ~out[i];
	}
	return len;
}

static int check_shards(struct kfec_ctx *ctx, const struct kfec_test_vector *vector,
			struct buffers *buffers, struct kfec_error *error)
{
	const struct kfec_code_info *info = &ctx->code->info;
	const unsigned int n = info->data_symbols + info->parity_symbols;
	struct kfec_columns block = {
		.buffers = buffers->shards,
		.erasures = buffers->lost,
		.width = min(vector->len, DATA_MAX) / info->data_symbols,
		.len = info->data_symbols,
	};
	unsigned int i;
	int err;

	if (n > SHARDS_MAX || n * block.width > CODED_MAX)
		return wrong(error, "%s: the block is too large", vector->spec);
	for (i = 0; i < n; i++)
		buffers->shards[i] = buffers->out + i * block.width;
	memset(buffers->out, 0, CODED_MAX);
	memcpy(buffers->out, buffers->data, block.len * block.width);

	err = kfec_encode_columns(ctx, &block);
	if (!err && ~crc32_le(~0U, buffers->out, n * block.width) != vector->crc)
		return wrong(error, "%s: the encoding does not have CRC %#x", vector->spec,
			     vector->crc);

	for (i = 0; vector->damage_period && i < n; i += vector->damage_period) {
		buffers->lost[block.n_erasures++] = i;
		memset(buffers->shards[i], 0, block.width);
	}
	err = err ?: kfec_decode_columns(ctx, &block);
	if (err == -EINTR)
		return err;
	if (err || ~crc32_le(~0U, buffers->out, n * block.width) != vector->crc)
		return wrong(error, "%s: the lost shards were not restored", vector->spec);
	return 0;
}

static int check(struct kfec_ctx *ctx, const struct kfec_test_vector *vector,
		 struct buffers *buffers, struct kfec_error *error)
{
	const struct kfec_code_info *info = &ctx->code->info;
	int len;
	u32 crc;

	if (!info->symbol_bytes || !info->rate_data || !info->rate_coded ||
	    (ctx->code->ops->block && !info->data_symbols))
		return wrong(error, "%s: info lacks symbol_bytes, a rate or data_symbols",
			     vector->spec);
	if (ctx->code->ops->block && !ctx->code->ops->stream[KFEC_ENCODE])
		return check_shards(ctx, vector, buffers, error);

	len = run(ctx, KFEC_ENCODE, buffers->data, min(vector->len, DATA_MAX), buffers->out);
	if (len == -EBADMSG)
		return wrong(error, "%s: encoding stopped: %s", vector->spec, ctx->error.text);
	if (len < 0)
		return len;
	crc = ~crc32_le(~0U, buffers->out, len);
	if (crc != vector->crc)
		return wrong(error, "%s: the encoding has CRC %#x, not %#x", vector->spec, crc,
			     vector->crc);

	len = transmit(buffers->out, len, info->flags & KFEC_CODE_SOFT, vector->damage_period,
		       buffers->received);
	len = run(ctx, KFEC_DECODE, buffers->received, len, buffers->out);
	if (len < 0 && len != -EBADMSG)
		return len;
	if (len != vector->len || memcmp(buffers->out, buffers->data, len))
		return wrong(error, "%s: the damaged encoding was not restored", vector->spec);
	return 0;
}

static int test_vector(const struct kfec_codec *codec, const struct kfec_impl *impl,
		       const struct kfec_test_vector *vector, struct buffers *buffers,
		       struct kfec_error *error)
{
	struct kfec_code *code = kfec_code_alloc();
	struct kfec_ctx *ctx;
	int err;

	if (!code)
		return -ENOMEM;
	/* The registry cannot find the codec yet. */
	__module_get(codec->owner);
	code->codec = codec;
	err = kfec_code_init(code, vector->spec, NULL, error);
	ctx = err ? ERR_PTR(err) : kfec_ctx_create(code, KFEC_CTX_MAY_SLEEP);
	kfec_code_put(code);
	if (IS_ERR(ctx))
		return PTR_ERR(ctx);

	ctx->pinned = impl;
	err = check(ctx, vector, buffers, error);
	kfec_ctx_destroy(ctx);
	return err;
}

int kfec_selftest(const struct kfec_codec *codec, const struct kfec_impl *impl,
		  struct kfec_error *error)
{
	const struct kfec_test_vector *vector = codec->vectors;
	const struct kfec_preset *preset = codec->presets;
	struct buffers *buffers;
	unsigned int i;
	int err = 0;

	if (!vector || !vector->spec || codec->n_keys > KFEC_KEYS_MAX)
		return kfec_refuse(error, "it needs a test vector, and at most %u keys",
				   KFEC_KEYS_MAX);
	buffers = kfec_zalloc(sizeof(*buffers));
	if (!buffers)
		return -ENOMEM;

	/* Whole MPEG transport packets, since some codes take nothing else. */
	for (i = 0; i < DATA_MAX; i++)
		buffers->data[i] = 0x47 + i % 188 * (i / 7);

	if (codec->check_loops &&
	    kfec_section_begin(&buffers->section, impl) != &kfec_impl_scalar) {
		if (!codec->check_loops(impl, (const s8 *)buffers->data, DATA_MAX - 1))
			err = wrong(error, "an inner loop differs from the scalar one");
		kfec_section_end(&buffers->section, impl);
	}
	for (; preset && preset->name && !err; preset++)
		err = kfec_spec_parse(&buffers->spec, codec, preset->name, NULL, error);
	for (; vector->spec && !err; vector++)
		err = test_vector(codec, impl, vector, buffers, error);

	kvfree(buffers);
	return err;
}

int kfec_selftest_all(const struct kfec_codec *codec, struct kfec_error *error)
{
	/* First, so that a faulty codec cannot have the other implementations disabled. */
	int err = kfec_selftest(codec, &kfec_impl_scalar, error);
	const struct kfec_impl *impl;
	unsigned int i;

	for (i = 0; !err && (impl = kfec_impl_at(i)) != &kfec_impl_scalar; i++) {
		if (kfec_impl_state(i) == KFEC_IMPL_USABLE)
			err = kfec_selftest(codec, impl, error);
		if (err == -EBADMSG) {
			pr_err("%s failed its self-test on %s, which is now disabled: %s\n",
			       codec->name, impl->name, error->text);
			kfec_impl_disable(i);
			err = 0;
		}
	}
	return err;
}
