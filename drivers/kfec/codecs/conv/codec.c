// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The conv codec: its keys, and the checks that they make a code. */
#include <linux/bitops.h>
#include <linux/err.h>
#include <linux/gcd.h>

#include "codecs/conv/conv.h"
#include "codecs/conv/sync/sync.h"

/* So that a coded frame's length fits 32 bits at any rate. */
#define LEN_MAX		0x10000000

enum {
	KEY_K,
	KEY_G,
	KEY_INVERT,
	KEY_RATE,
	KEY_PUNCTURE,
	KEY_TERM,
	KEY_LEN,
	KEY_SURVIVORS,
	KEY_DEPTH,
	KEY_SYNC,
};

enum { TERM_ZERO, TERM_NONE, TERM_TAIL_BITING };
enum { SURVIVORS_TRACEBACK, SURVIVORS_TRACE_FORWARD };
enum { RATE_1_2, RATE_1_3, RATE_1_4, RATE_1_5, RATE_1_6 };

static const char *const terms[] = { "zero", "none", "tail-biting", NULL };
static const char *const survivors[] = { "traceback", "trace-forward", NULL };
static const char *const rates[] = {
	"1/2", "1/3", "1/4", "1/5", "1/6", "2/3", "3/4", "5/6", "7/8", NULL
};

static const struct kfec_key keys[] = {
	[KEY_K] = {
		.name = "k", .initial = "7", .type = KFEC_KEY_NUMBER,
		.min = KFEC_CONV_K_MIN, .max = KFEC_CONV_K_MAX,
	},
	[KEY_G] = {
		.name = "g", .initial = "171/133", .type = KFEC_KEY_OCTAL,
		.min = 1, .max = (1U << KFEC_CONV_K_MAX) - 1, .list_max = KFEC_CONV_GENERATORS_MAX,
	},
	[KEY_INVERT] = {
		.name = "invert", .initial = "0/0", .type = KFEC_KEY_NUMBER,
		.max = 1, .list_max = KFEC_CONV_GENERATORS_MAX,
	},
	[KEY_RATE] = {
		.name = "rate", .initial = "1/2", .type = KFEC_KEY_CHOICE, .choices = rates,
		.excludes = "puncture",
	},
	[KEY_PUNCTURE] = {
		.name = "puncture", .type = KFEC_KEY_BITS, .excludes = "rate",
		.min = 1, .max = KFEC_CONV_PERIOD_MAX, .list_max = KFEC_CONV_GENERATORS_MAX,
	},
	[KEY_TERM] = {
		.name = "term", .initial = "zero", .type = KFEC_KEY_CHOICE, .choices = terms,
	},
	[KEY_LEN] = { .name = "len", .type = KFEC_KEY_NUMBER, .min = 1, .max = LEN_MAX },
	[KEY_SURVIVORS] = { .name = "survivors", .type = KFEC_KEY_CHOICE, .choices = survivors },
	[KEY_DEPTH] = {
		.name = "depth", .type = KFEC_KEY_NUMBER, .min = 16, .max = KFEC_VITERBI_DEPTH_MAX,
	},
	[KEY_SYNC] = { .name = "sync", .type = KFEC_KEY_NUMBER, .max = 1 },
};

static int read_generators(struct kfec_conv_code *code, const struct kfec_value *g,
			   struct kfec_error *error)
{
	unsigned int taps = 0, i;

	if (g->count < 2)
		return kfec_refuse(error, "g: needs 2 to %u octal generators, such as 171/133",
				   KFEC_CONV_GENERATORS_MAX);
	code->n = g->count;
	for (i = 0; i < code->n; i++) {
		code->generator[i] = g->item[i];
		taps |= code->generator[i];
	}
	if ((unsigned int)fls(taps) != code->k)
		return kfec_refuse(error,
				   "g: the longest generator has %d bits, but k=%u; give k and g that agree",
				   fls(taps), code->k);
	if (!(taps & 1))
		return kfec_refuse(error,
				   "g: no generator taps the oldest of k=%u bits; one must be odd",
				   code->k);
	return 0;
}

static int read_invert(struct kfec_conv_code *code, struct kfec_value *invert,
		       struct kfec_error *error)
{
	unsigned int i;

	for (i = 0; i < invert->count; i++)
		code->invert |= invert->item[i] << i;
	if (invert->count != code->n && (invert->given || code->invert))
		return kfec_refuse(error, "invert: needs a 0 or 1 for each of the %u generators",
				   code->n);
	invert->count = code->n;
	for (i = 0; i < code->n; i++)
		invert->item[i] = code->invert >> i & 1;
	return 0;
}

/* A rate's numerator is the period of its puncturing pattern. */
static int read_rate(struct kfec_conv_code *code, struct kfec_value *rate,
		     struct kfec_error *error)
{
	unsigned int choice = rate->item[0], period = rates[choice][0] - '0', generators;

	/* An inherited 1/n only says that nothing is punctured. */
	if (!rate->given && period == 1)
		choice = RATE_1_2 + code->n - 2;
	generators = choice <= RATE_1_6 ? choice - RATE_1_2 + 2 : 2;
	if (generators != code->n)
		return kfec_refuse(error,
				   "rate: %s needs %u generators, but g has %u; use rate=1/%u or puncture",
				   rates[choice], generators, code->n, code->n);
	rate->item[0] = choice;
	kfec_conv_code_puncture(code, period);
	return 0;
}

static int read_puncture(struct kfec_conv_code *code, const struct kfec_value *rows,
			 struct kfec_error *error)
{
	unsigned int step, i;

	if (rows->count != code->n)
		return kfec_refuse(error, "puncture: needs a row for each of the %u generators",
				   code->n);
	code->period = rows->digits[0];
	for (i = 1; i < code->n; i++)
		if (rows->digits[i] != code->period)
			return kfec_refuse(error, "puncture: the rows must be equally long");
	for (step = 0; step < code->period; step++) {
		for (i = 0; i < code->n; i++)
			code->sent[step] |= (rows->item[i] >> step & 1) << i;
		if (!code->sent[step])
			return kfec_refuse(error,
					   "puncture: column %u sends no bit; each needs a 1",
					   step + 1);
	}
	kfec_conv_code_index(code);
	if (kfec_conv_period_bits(code) == code->period)
		return kfec_refuse(error,
				   "puncture: leaves no redundancy; some column needs a second 1");
	return 0;
}

/* With no tail, a frame's last bit is lost unless its own step sends it. */
static int check_unterminated(const struct kfec_conv_code *code, struct kfec_error *error)
{
	unsigned int newest = kfec_conv_label(code, 1), step;

	for (step = 0; step < code->period; step++)
		if (!(code->sent[step] & newest))
			return kfec_refuse(error,
					   "term: none needs every step to send a generator that taps the newest bit; use term=zero");
	return 0;
}

static int read_survivors(struct kfec_conv_params *conv, struct kfec_value *values,
			  struct kfec_error *error)
{
	const struct kfec_value *method = &values[KEY_SURVIVORS];
	struct kfec_value *depth = &values[KEY_DEPTH];

	if (conv->tail_biting && (method->count || depth->count))
		return kfec_refuse(error,
				   "%s: does not apply to term=tail-biting, whose frames are decoded whole",
				   method->count ? "survivors" : "depth");
	conv->trace_forward = method->count && method->item[0] == SURVIVORS_TRACE_FORWARD;
	if (depth->count) {
		depth->item[0] = ALIGN(depth->item[0], 16);
		conv->depth = depth->item[0];
	} else {
		conv->depth = kfec_viterbi_depth(&conv->code, conv->trace_forward);
	}
	return 0;
}

static int read_keys(struct kfec_conv_params *conv, struct kfec_value *values,
		     struct kfec_error *error)
{
	struct kfec_conv_code *code = &conv->code;
	int err;

	code->k = values[KEY_K].item[0];
	err = read_generators(code, &values[KEY_G], error);
	if (!err)
		err = read_invert(code, &values[KEY_INVERT], error);
	if (err)
		return err;
	if (values[KEY_PUNCTURE].count)
		err = read_puncture(code, &values[KEY_PUNCTURE], error);
	else
		err = read_rate(code, &values[KEY_RATE], error);
	if (err)
		return err;

	conv->tail = values[KEY_TERM].item[0] == TERM_ZERO ? code->k - 1 : 0;
	conv->tail_biting = values[KEY_TERM].item[0] == TERM_TAIL_BITING;
	conv->len = values[KEY_LEN].count ? values[KEY_LEN].item[0] : 0;
	conv->coded_len = kfec_conv_frame_bytes(conv, conv->len);
	if (values[KEY_TERM].item[0] == TERM_NONE)
		err = check_unterminated(code, error);
	return err ?: read_survivors(conv, values, error);
}

/* Blames the puncturing only if the generators are sound without it. */
static int refuse_catastrophic(const struct kfec_conv_code *code, const char *pattern_key,
			       struct kfec_error *error)
{
	struct kfec_conv_code whole = *code;
	int distance;

	kfec_conv_code_puncture(&whole, 1);
	distance = kfec_conv_free_distance(&whole);
	if (distance < 0)
		return distance;
	if (distance)
		return kfec_refuse(error,
				   "%s: this pattern makes these generators catastrophic (a few errors could spoil endless data); choose another",
				   pattern_key);
	return kfec_refuse(error,
			   "g: the generators share a factor, so the code is catastrophic (a few errors could spoil endless data); choose others");
}

static int describe(const struct kfec_conv_params *conv, const struct kfec_value *values,
		    struct kfec_code_info *info, struct kfec_error *error)
{
	const struct kfec_conv_code *code = &conv->code;
	unsigned int common = gcd(code->period, kfec_conv_period_bits(code));
	int distance = kfec_conv_free_distance(code);

	if (distance < 0)
		return distance;
	if (!distance)
		return refuse_catastrophic(code, values[KEY_PUNCTURE].count ? "puncture" : "rate",
					   error);
	info->flags = KFEC_CODE_SOFT;
	info->symbol_bits = 8;
	info->symbol_bytes = 1;
	info->frame_data_bytes = conv->len;
	info->frame_coded_bytes = conv->coded_len;
	info->rate_data = code->period / common;
	info->rate_coded = kfec_conv_period_bits(code) / common;
	info->distance = distance;
	return 0;
}

static size_t lay_out_tables(struct kfec_conv_params *conv)
{
	struct kfec_arena arena = { .base = conv->tables };

	kfec_conv_encoding_init(&conv->encoding, &conv->code, &arena);
	kfec_trellis_init(&conv->trellis, &conv->code, &arena);
	return arena.size;
}

static int build_tables(struct kfec_conv_params *conv)
{
	conv->tables = kfec_zalloc(lay_out_tables(conv));
	if (!conv->tables)
		return -ENOMEM;
	lay_out_tables(conv);
	return 0;
}

static int add_sync(struct kfec_conv_params *conv, const struct kfec_value *values,
		    struct kfec_code_info *info, struct kfec_error *error)
{
	const struct kfec_conv_code *code = &conv->code;

	if (conv->len || conv->tail_biting)
		return kfec_refuse(error,
				   "sync: cannot find where frames start; leave out len and term=tail-biting");
	if (conv->trace_forward || values[KEY_DEPTH].count)
		return kfec_refuse(error,
				   "sync: uses traceback at its own depth; leave out survivors and depth");
	if (!kfec_conv_is_narrow(code))
		return kfec_refuse(error, "sync: serves codes of up to k=%u and %u generators",
				   KFEC_CONV_NARROW_K, KFEC_CONV_NARROW_GENERATORS);
	conv->hypotheses = kfec_zalloc(sizeof(*conv->hypotheses));
	if (!conv->hypotheses)
		return -ENOMEM;
	kfec_hypotheses_add(conv->hypotheses, code, &conv->trellis, kfec_node_serves_qpsk(code));
	conv->hypotheses->tail = conv->tail;
	info->flags |= KFEC_CODE_SEARCHES;
	return 0;
}

static void conv_destroy(void *params)
{
	struct kfec_conv_params *conv = params;

	kvfree(conv->hypotheses);
	kvfree(conv->tables);
	kvfree(conv);
}

const struct kfec_conv_ops *kfec_conv_loops(const struct kfec_impl *impl)
{
	static const struct kfec_conv_ops *const loops[KFEC_ISAS] = {
		[KFEC_ISA_SCALAR] = &kfec_conv_scalar_ops,
#ifdef CONFIG_X86_64
		[KFEC_ISA_AVX2] = &kfec_conv_avx2_ops,
		[KFEC_ISA_GFNI] = &kfec_conv_avx2_ops,
		[KFEC_ISA_AVX512] = &kfec_conv_avx512_ops,
		[KFEC_ISA_GFNI512] = &kfec_conv_avx512_ops,
#endif
#ifdef CONFIG_ARM64
		[KFEC_ISA_NEON] = &kfec_conv_neon_ops,
#endif
	};

	return loops[impl->isa];
}

static bool conv_accelerated(const void *params, const struct kfec_impl *impl)
{
	const struct kfec_conv_params *conv = params;

	return kfec_conv_ops_for(&conv->trellis, impl) != &kfec_conv_scalar_ops;
}

static const struct kfec_code_ops plain_ops = {
	.destroy = conv_destroy,
	.accelerated = conv_accelerated,
	.stream = { &kfec_conv_encode_stream, &kfec_conv_decode_stream },
};

static const struct kfec_code_ops sync_ops = {
	.destroy = conv_destroy,
	.accelerated = conv_accelerated,
	.stream = { &kfec_conv_encode_stream, &kfec_conv_sync_stream },
};

static const struct kfec_code_ops *
conv_create(void **params, struct kfec_value *values, struct kfec_code_info *info,
	    struct kfec_error *error)
{
	struct kfec_conv_params *conv = kfec_zalloc(sizeof(*conv));
	int err;

	if (!conv)
		return ERR_PTR(-ENOMEM);
	err = read_keys(conv, values, error);
	if (!err)
		err = describe(conv, values, info, error);
	if (!err && conv->tail_biting) {
		kfec_tail_biting_survey(&conv->lengths, &conv->code);
		if (conv->len)
			err = kfec_tail_biting_check(&conv->lengths, conv->len, error);
	}
	if (!err)
		err = build_tables(conv);
	if (!err && values[KEY_SYNC].count && values[KEY_SYNC].item[0])
		err = add_sync(conv, values, info, error);
	if (err) {
		conv_destroy(conv);
		return ERR_PTR(err);
	}
	*params = conv;
	return info->flags & KFEC_CODE_SEARCHES ? &sync_ops : &plain_ops;
}

/* The sum only steers a search, so a stream may survive a fault in it. */
static bool check_loops(const struct kfec_impl *impl, const s8 *soft, unsigned int count)
{
	return kfec_conv_loops(impl)->magnitude(soft, count) ==
	       kfec_conv_scalar_ops.magnitude(soft, count);
}

static const struct kfec_test_vector vectors[] = {
	{ "conv", 500, 0x48d9d81a, 19 },
	{ "conv:rate=3/4", 500, 0x736b271b, 61 },
	{ "conv:k=5,g=23/33/37", 500, 0x0020b179, 19 },
	{ "conv:k=9,g=561/753", 200, 0xc1d73eea, 19 },
	{ "conv:survivors=trace-forward", 200, 0xd06a7877, 19 },
	/* These have a frame for every lane. */
	{ "conv:len=63", 2016, 0x8cb24c95, 19 },
	{ "conv:k=5,g=23/33/37,len=63", 2016, 0xf38c7db9, 19 },
	{}
};

struct kfec_codec kfec_conv_codecs[] = {
	{
		.name = "conv",
		.summary = "convolutional codes, with soft Viterbi decoding",
		.keys = keys,
		.n_keys = ARRAY_SIZE(keys),
		.vectors = vectors,
		.check_loops = check_loops,
		.create = conv_create,
	},
	{}
};
