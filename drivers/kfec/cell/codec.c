// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The aal1 codec: its keys, and which of their values make a geometry. */
#include <linux/err.h>

#include "cell/codec.h"
#include "memory.h"

#define FIELD_POLY	0x187
#define CELLS_MAX	255
#define PAYLOAD_MAX	16384

enum { KEY_FCR, KEY_CELL, KEY_DATA, KEY_REPAIR, KEY_SEQ };

/* The index is also the number of bytes that a wide count takes. */
static const char *const count_bits[] = { "3", "8", "16", NULL };

static const struct kfec_key keys[] = {
	[KEY_FCR] = { "fcr", "120", .max = CELLS_MAX },
	[KEY_CELL] = { "cell", "47", .min = 1, .max = PAYLOAD_MAX },
	[KEY_DATA] = { "data", "124", .min = 1, .max = CELLS_MAX - 1 },
	[KEY_REPAIR] = { "repair", "4", .min = 1, .max = CELLS_MAX - 1 },
	[KEY_SEQ] = { "seq", "3", count_bits, .type = KFEC_KEY_CHOICE },
};

static int measure(struct kfec_cell_code *code, const struct kfec_value *values,
		   struct kfec_error *error)
{
	unsigned int count_bytes = values[KEY_SEQ].item[0];
	unsigned int counts = BIT(BITS_PER_BYTE * count_bytes);

	code->payload = values[KEY_CELL].item[0];
	code->data = values[KEY_DATA].item[0];
	code->cells = code->data + values[KEY_REPAIR].item[0];
	code->header = 1 + count_bytes;
	code->wide = count_bytes;
	code->capacity = code->data * code->payload - code->wide;
	/* A wide count wraps between blocks, so that it gives a cell's place. */
	code->range = code->wide ? counts - counts % code->cells : KFEC_CELL_SHORT_RANGE;

	if (code->cells > CELLS_MAX)
		return kfec_refuse(error, "data=%u,repair=%u: data and repair must add up to at most %d cells",
				   code->data, code->cells - code->data, CELLS_MAX);
	if (code->wide && 2 * code->cells > counts)
		return kfec_refuse(error, "seq=8 counts blocks of at most %u cells, and this one has %u: use seq=16",
				   counts / 2, code->cells);
	if (!code->capacity)
		return kfec_refuse(error, "cell=1,data=1: a wide seq takes one byte of each block, so cell or data must be larger");
	return 0;
}

static void describe(const struct kfec_cell_code *code, struct kfec_code_info *info)
{
	info->flags = KFEC_CODE_CELLS | KFEC_CODE_ERASURES | KFEC_CODE_DETECTS;
	info->symbol_bits = BITS_PER_BYTE;
	info->symbol_bytes = 1;
	info->data_symbols = code->data;
	info->parity_symbols = code->rs.roots;
	info->frame_data_bytes = code->capacity;
	info->frame_coded_bytes = code->cells * (code->header + code->payload);
	info->rate_data = info->frame_data_bytes;
	info->rate_coded = info->frame_coded_bytes;
	info->distance = code->rs.roots + 1;
}

static void *create(struct kfec_value *values, struct kfec_code_info *info,
		    struct kfec_error *error)
{
	struct kfec_rs_shape shape = {
		.poly = FIELD_POLY,
		.fcr = values[KEY_FCR].item[0],
		.prim = 1,
	};
	struct kfec_cell_code *code = kfec_zalloc(sizeof(*code));
	int err;

	if (!code)
		return ERR_PTR(-ENOMEM);

	err = measure(code, values, error);
	shape.n = code->cells;
	shape.k = code->data;
	if (!err)
		err = kfec_rs_init(&code->rs, &shape);
	if (err) {
		kvfree(code);
		return ERR_PTR(err);
	}
	describe(code, info);
	return code;
}

static void destroy(void *params)
{
	struct kfec_cell_code *code = params;

	kfec_rs_cleanup(&code->rs);
	kvfree(code);
}

const struct kfec_codec kfec_cell_codec = {
	.name = "aal1",
	.summary = "interleaved blocks of numbered cells, for cell loss and errors",
	.keys = keys,
	.n_keys = ARRAY_SIZE(keys),
	.create = create,
	.destroy = destroy,
	.stream = {
		[KFEC_ENCODE] = &kfec_cell_encoder_ops,
		[KFEC_DECODE] = &kfec_cell_decoder_ops,
	},
};
