// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The erasure codec: its keys, and which of their values make a code. */
#include <linux/bitops.h>
#include <linux/err.h>

#include "codecs/erasure/erasure.h"
#include "memory.h"

#define POLY	0x11d

/* In the FFT a point takes as long as this many factors of a matrix, measured with AVX2. */
#define FFT_POINT_COST	14

/* With no more shards than this, skipping the unused points saves more than a Cantor basis. */
#define CANTOR_SHARDS	176

enum { KEY_DATA, KEY_REPAIR };

static const struct kfec_key keys[] = {
	[KEY_DATA] = { "data", "10", .min = 1, .max = KFEC_ERASURE_SHARDS - 1 },
	[KEY_REPAIR] = { "repair", "4", .min = 1, .max = KFEC_ERASURE_SHARDS - 1 },
};

static void destroy(void *params)
{
	struct kfec_erasure *code = params;

	kfec_gf_cleanup(&code->gf);
	kvfree(code);
}

static const struct kfec_code_ops ops = {
	.destroy = destroy,
	.block = &kfec_erasure_block_ops,
};

static void choose_method(struct kfec_erasure *code)
{
	const unsigned int cost = code->points * FFT_POINT_COST;

	if (cost >= code->data * code->repair)
		return;
	code->fft_cost = cost;
	kfec_gf_transform_init(&code->tables, &code->gf, code->points);
	if (code->data + code->repair > CANTOR_SHARDS)
		kfec_gf_transform_init_cantor(&code->scattered, &code->gf);
}

static const struct kfec_code_ops *create(void **params, struct kfec_value *values,
					  struct kfec_code_info *info, struct kfec_error *error)
{
	const unsigned int data = values[KEY_DATA].item[0], repair = values[KEY_REPAIR].item[0];
	struct kfec_erasure *code;
	int err;

	if (data + repair > KFEC_ERASURE_SHARDS)
		return ERR_PTR(kfec_refuse(error, "repair=%u: repair must be at most %u with data=%u, since a block has at most %u shards",
					   repair, KFEC_ERASURE_SHARDS - data, data,
					   KFEC_ERASURE_SHARDS));

	code = kfec_zalloc(sizeof(*code));
	if (!code)
		return ERR_PTR(-ENOMEM);
	err = kfec_gf_init(&code->gf, POLY, KFEC_GF_CONVENTIONAL);
	if (err) {
		kvfree(code);
		return ERR_PTR(err);
	}
	code->data = data;
	code->repair = repair;
	code->points = BIT(fls(data + repair - 1));
	kfec_erasure_fill_spectrum(code);
	choose_method(code);

	info->flags = KFEC_CODE_DETECTS;
	info->symbol_bits = BITS_PER_BYTE;
	info->symbol_bytes = 1;
	info->data_symbols = data;
	info->parity_symbols = repair;
	info->rate_data = data;
	info->rate_coded = data + repair;
	info->distance = repair + 1;
	*params = code;
	return &ops;
}

static const struct kfec_test_vector vectors[] = {
	{ "erasure:data=10,repair=7", 1750, 0x8a36bbba, 3 },
	{ "erasure:data=31,repair=33", 2046, 0x3ece3a5f, 2 },
	{}
};

struct kfec_codec kfec_erasure_codecs[] = {
	{
		.name = "erasure",
		.summary = "Reed-Solomon across shards, for storage",
		.keys = keys,
		.n_keys = ARRAY_SIZE(keys),
		.vectors = vectors,
		.create = create,
	},
	{}
};
