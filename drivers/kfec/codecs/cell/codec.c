// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The cells and aal1 codecs: their keys, and which of their values make a geometry. */
#include <linux/err.h>

#include "codecs/cell/cell.h"

#define AAL1_POLY	0x187
#define CELLS_POLY	0x11d
#define PAYLOAD_MAX	16384

/* A receiver follows any sender, so its vector tables serve at least this many repair cells. */
#define VECTOR_ROOTS	24U

enum { KEY_FCR, KEY_CELL, KEY_DATA, KEY_REPAIR, KEY_SEQ };

/* The index is also the number of bytes that a wide sequence number takes. */
static const char *const sn_bits[] = { "3", "8", "16", NULL };

static const struct kfec_key aal1_keys[] = {
	[KEY_FCR] = { "fcr", "120", .max = KFEC_CELLS_MAX },
	[KEY_CELL] = { "cell", "47", .min = 1, .max = PAYLOAD_MAX },
	[KEY_DATA] = { "data", "124", .min = 1, .max = KFEC_CELLS_MAX - 1 },
	[KEY_REPAIR] = { "repair", "4", .min = 1, .max = KFEC_CELLS_MAX - 1 },
	[KEY_SEQ] = { "seq", "3", sn_bits, .type = KFEC_KEY_CHOICE },
};

enum { CELLS_SIZE, CELLS_DATA, CELLS_REPAIR };

static const struct kfec_key cells_keys[] = {
	[CELLS_SIZE] = { "size", "48", .min = KFEC_CELLS_SIZE_MIN, .max = KFEC_CELLS_SIZE_MAX },
	[CELLS_DATA] = { "data", "108", .min = 1, .max = KFEC_CELLS_MAX - 1 },
	[CELLS_REPAIR] = { "repair", "20", .min = 1, .max = KFEC_CELLS_REPAIR_MAX },
};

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

/* Makes a code of this @geometry, whose rows are words of @shape. */
static const struct kfec_code_ops *build(void **params, const struct kfec_cell_code *geometry,
					 const struct kfec_rs_shape *shape,
					 struct kfec_code_info *info, struct kfec_error *error)
{
	struct kfec_cell_code *code;
	int err;

	if (geometry->cells > KFEC_CELLS_MAX)
		return ERR_PTR(kfec_refuse(error, "data=%u,repair=%u: data and repair must add up to at most %u cells",
					   geometry->data, geometry->repair, KFEC_CELLS_MAX));

	code = kfec_zalloc(sizeof(*code));
	if (!code)
		return ERR_PTR(-ENOMEM);
	*code = *geometry;
	err = kfec_rs_init(&code->rs, shape);
	if (err) {
		kvfree(code);
		return ERR_PTR(err);
	}

	info->flags = KFEC_CODE_CELLS | KFEC_CODE_ERASURES | KFEC_CODE_DETECTS;
	if (code->checked)
		info->flags |= KFEC_CODE_CHECKED;
	info->symbol_bits = BITS_PER_BYTE;
	info->symbol_bytes = 1;
	info->data_symbols = code->data;
	info->parity_symbols = code->repair;
	info->frame_data_bytes = code->capacity;
	info->frame_coded_bytes = code->cells * code->size;
	info->rate_data = info->frame_data_bytes;
	info->rate_coded = info->frame_coded_bytes;
	info->distance = code->repair + 1;
	*params = code;
	return &ops;
}

static struct kfec_cell_code measure(unsigned int header, unsigned int payload, unsigned int data,
				     unsigned int repair)
{
	return (struct kfec_cell_code){
		.header = header, .payload = payload, .size = header + payload,
		.data = data, .repair = repair, .cells = data + repair,
	};
}

static const struct kfec_code_ops *create_cells(void **params, struct kfec_value *values,
						struct kfec_code_info *info,
						struct kfec_error *error)
{
	struct kfec_cell_code code = measure(KFEC_CELLS_HEADER,
					     values[CELLS_SIZE].item[0] - KFEC_CELLS_HEADER,
					     values[CELLS_DATA].item[0],
					     values[CELLS_REPAIR].item[0]);
	const struct kfec_rs_shape shape = {
		.n = KFEC_CELLS_MAX, .k = KFEC_CELLS_MAX - max(code.repair, VECTOR_ROOTS),
		.poly = CELLS_POLY, .prim = 1, .columns_only = true,
	};

	if (code.data * code.payload <= KFEC_CELLS_TRAILER)
		return ERR_PTR(kfec_refuse(error, "size=%u,data=%u: headers take %u bytes of a cell and the trailer %u of a block, so size or data must be larger",
					   code.size, code.data, code.header, KFEC_CELLS_TRAILER));

	code.checked = true;
	code.capacity = code.data * code.payload - KFEC_CELLS_TRAILER;
	return build(params, &code, &shape, info, error);
}

static const struct kfec_code_ops *create_aal1(void **params, struct kfec_value *values,
					       struct kfec_code_info *info,
					       struct kfec_error *error)
{
	const unsigned int sn_bytes = values[KEY_SEQ].item[0];
	const unsigned int numbers = BIT(BITS_PER_BYTE * sn_bytes);
	struct kfec_cell_code code = measure(1 + sn_bytes, values[KEY_CELL].item[0],
					     values[KEY_DATA].item[0], values[KEY_REPAIR].item[0]);
	const struct kfec_rs_shape shape = {
		.n = code.cells, .k = code.data,
		.poly = AAL1_POLY, .fcr = values[KEY_FCR].item[0], .prim = 1,
	};

	code.wide = sn_bytes;
	code.capacity = code.data * code.payload - code.wide;
	/* A wide SN wraps between blocks, so that it gives a cell's place. */
	code.range = code.wide ? numbers - numbers % code.cells : KFEC_CELL_SHORT_RANGE;

	/* A block that is too long for any seq is refused for that instead. */
	if (code.wide && 2 * code.cells > numbers && code.cells <= KFEC_CELLS_MAX)
		return ERR_PTR(kfec_refuse(error, "seq=8 counts blocks of at most %u cells, and this one has %u: use seq=16",
					   numbers / 2, code.cells));
	if (!code.capacity) {
		kfec_error_set(error, "cell=1,data=1: a wide seq takes one byte of each block, so cell or data must be larger");
		return ERR_PTR(-EINVAL);
	}
	return build(params, &code, &shape, info, error);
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
