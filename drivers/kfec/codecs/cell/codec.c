// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The cells and aal1 codecs: their keys, and which of their values make a geometry. */
#include <linux/err.h>

#include "codecs/cell/checked/wire.h"
#include "memory.h"

#define AAL1_POLY	0x187
#define CELLS_POLY	0x11d
#define PAYLOAD_MAX	16384

/* Blocks with up to this many repair cells get vector code for errors, whatever the spec. */
#define VECTOR_ROOTS	24U

enum { KEY_FCR, KEY_CELL, KEY_DATA, KEY_REPAIR, KEY_SEQ };

/* The index is also the number of bytes that a wide count takes. */
static const char *const count_bits[] = { "3", "8", "16", NULL };

static const struct kfec_key aal1_keys[] = {
	[KEY_FCR] = { "fcr", "120", .max = KFEC_CELLS_MAX },
	[KEY_CELL] = { "cell", "47", .min = 1, .max = PAYLOAD_MAX },
	[KEY_DATA] = { "data", "124", .min = 1, .max = KFEC_CELLS_MAX - 1 },
	[KEY_REPAIR] = { "repair", "4", .min = 1, .max = KFEC_CELLS_MAX - 1 },
	[KEY_SEQ] = { "seq", "3", count_bits, .type = KFEC_KEY_CHOICE },
};

enum { CELLS_SIZE, CELLS_DATA, CELLS_REPAIR };

static const struct kfec_key cells_keys[] = {
	[CELLS_SIZE] = { "size", "48", .min = KFEC_CELLS_SIZE_MIN, .max = KFEC_CELLS_SIZE_MAX },
	[CELLS_DATA] = { "data", "108", .min = 1, .max = KFEC_CELLS_MAX - 1 },
	[CELLS_REPAIR] = { "repair", "20", .min = 1, .max = KFEC_CELLS_REPAIR_MAX },
};

static int check_length(const struct kfec_cell_code *code, struct kfec_error *error)
{
	if (code->cells <= KFEC_CELLS_MAX)
		return 0;
	return kfec_refuse(error, "data=%u,repair=%u: data and repair must add up to at most %u cells",
			   code->data, kfec_cell_repair(code), KFEC_CELLS_MAX);
}

static int measure_cells(struct kfec_cell_code *code, const struct kfec_value *values,
			 struct kfec_rs_shape *shape, struct kfec_error *error)
{
	code->checked = true;
	code->header = KFEC_CELLS_HEADER;
	code->payload = values[CELLS_SIZE].item[0] - code->header;
	code->data = values[CELLS_DATA].item[0];
	code->cells = code->data + values[CELLS_REPAIR].item[0];
	code->capacity = code->data * code->payload - KFEC_CELLS_TRAILER;

	shape->poly = CELLS_POLY;
	shape->n = KFEC_CELLS_MAX;
	shape->k = shape->n - max(kfec_cell_repair(code), VECTOR_ROOTS);
	shape->columns_only = true;

	if (code->data * code->payload <= KFEC_CELLS_TRAILER)
		return kfec_refuse(error, "size=%u,data=%u: headers take %u bytes of a cell and the trailer %u of a block, so size or data must be larger",
				   code->header + code->payload, code->data, code->header,
				   KFEC_CELLS_TRAILER);
	return check_length(code, error);
}

static int measure_aal1(struct kfec_cell_code *code, const struct kfec_value *values,
			struct kfec_rs_shape *shape, struct kfec_error *error)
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

	shape->poly = AAL1_POLY;
	shape->fcr = values[KEY_FCR].item[0];
	shape->n = code->cells;
	shape->k = code->data;

	if (check_length(code, error))
		return -EINVAL;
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
	if (code->checked)
		info->flags |= KFEC_CODE_CHECKED;
	info->symbol_bits = BITS_PER_BYTE;
	info->symbol_bytes = 1;
	info->data_symbols = code->data;
	info->parity_symbols = kfec_cell_repair(code);
	info->frame_data_bytes = code->capacity;
	info->frame_coded_bytes = code->cells * (code->header + code->payload);
	info->rate_data = info->frame_data_bytes;
	info->rate_coded = info->frame_coded_bytes;
	info->distance = info->parity_symbols + 1;
}

static void destroy(void *params)
{
	struct kfec_cell_code *code = params;

	kfec_rs_cleanup(&code->rs);
	kvfree(code);
}

static const struct kfec_code_ops ops = {
	.destroy = destroy,
	.stream = { &kfec_cell_encoder_ops, &kfec_cell_decoder_ops },
};

static const struct kfec_code_ops *
create(bool checked, void **params, const struct kfec_value *values, struct kfec_code_info *info,
       struct kfec_error *error)
{
	struct kfec_rs_shape shape = { .prim = 1 };
	struct kfec_cell_code *code = kfec_zalloc(sizeof(*code));
	int err;

	if (!code)
		return ERR_PTR(-ENOMEM);

	err = (checked ? measure_cells : measure_aal1)(code, values, &shape, error);
	if (!err)
		err = kfec_rs_init(&code->rs, &shape);
	if (err) {
		kvfree(code);
		return ERR_PTR(err);
	}
	describe(code, info);
	*params = code;
	return &ops;
}

static const struct kfec_code_ops *
create_cells(void **params, struct kfec_value *values, struct kfec_code_info *info,
	     struct kfec_error *error)
{
	return create(true, params, values, info, error);
}

static const struct kfec_code_ops *
create_aal1(void **params, struct kfec_value *values, struct kfec_code_info *info,
	    struct kfec_error *error)
{
	return create(false, params, values, info, error);
}

static const struct kfec_preset presets[] = {
	{ "file", "cells:size=4096,data=231,repair=24" },
	{}
};

static const struct kfec_test_vector cells_vectors[] = {
	{ "cells", 1500, 0xd24c0da8, 500 },
	{}
};

static const struct kfec_test_vector aal1_vectors[] = {
	{ "aal1:cell=40,data=38,seq=16", 1500, 0x265147de, 500 },
	{}
};

struct kfec_codec kfec_cell_codecs[] = {
	{
		.name = "cells",
		.summary = "checked cells that state their own geometry, for files, lines and drivers",
		.keys = cells_keys,
		.n_keys = ARRAY_SIZE(cells_keys),
		.presets = presets,
		.vectors = cells_vectors,
		.create = create_cells,
	},
	{
		.name = "aal1",
		.summary = "ATM's interleaved blocks of numbered cells, for cell loss and errors",
		.keys = aal1_keys,
		.n_keys = ARRAY_SIZE(aal1_keys),
		.vectors = aal1_vectors,
		.create = create_aal1,
	},
	{}
};
