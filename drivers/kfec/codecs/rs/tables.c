// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Builds a code's tables: its generator, its locators and the matrices for vector code. */
#include <linux/errno.h>
#include <linux/string.h>

#include "codecs/rs/wide/wide.h"
#include "compat.h"
#include "memory.h"

/* A word costs about n * (n - k) products; this many take up to 60 us in SIMD. */
#define STEP_PRODUCTS	262144U
#define STEP_WORDS_MAX	64U

/* Portable code takes as long for this many. */
#define SCALAR_PRODUCTS	65536U

/*
 * The tables of wider symbols outgrow the first-level cache, so a step does half
 * as many. Dividing also waits for two look-ups a symbol, of 100 ns if they are cold.
 */
#define CACHED_BITS	12
#define MISS_COST	64

#define BYTE_VALUES	256

static void lay_out_matrix(struct kfec_rs_matrix *matrix, struct kfec_arena *arena,
			   unsigned int rows, unsigned int columns)
{
	matrix->rows = rows;
	matrix->cells = kfec_arena_take(arena,
					sizeof(*matrix->cells) * rows * kfec_vecs(columns));
}

static size_t lay_out(struct kfec_rs *rs, bool columns_only, void *memory)
{
	unsigned int n = rs->k + rs->roots;
	struct kfec_arena arena = { .base = memory };

	rs->generator_log = kfec_arena_take(&arena, rs->roots * sizeof(u16));
	rs->locator_log = kfec_arena_take(&arena, n * sizeof(u16));
	rs->forney_log = kfec_arena_take(&arena, n * sizeof(u16));
	if (rs->decoder == KFEC_RS_DIRECT) {
		rs->powers = kfec_arena_take(&arena, (rs->gf.order + 1) * sizeof(u16));
		rs->quadratic = kfec_arena_take(&arena, (rs->gf.order + 1) * sizeof(u16));
	}
	if (rs->symbol_bytes > 1) {
		if (KFEC_RS_WIDE_VECTORS)
			kfec_rs_wide_lay_out(rs, &arena);
		return arena.size;
	}

	rs->multiples = kfec_arena_take(&arena, BYTE_VALUES * sizeof(*rs->multiples));
	if (rs->roots <= KFEC_RS_FEW_ROOTS)
		rs->monomials = kfec_arena_take(&arena, rs->roots * n);
	rs->symbol_matrices = kfec_arena_take(&arena, BYTE_VALUES * sizeof(u64));
	if (!columns_only) {
		lay_out_matrix(&rs->parity, &arena, rs->k, rs->roots);
		lay_out_matrix(&rs->syndromes, &arena, rs->roots, rs->roots);
	}
	/* The search takes a locator's terms in pairs. */
	lay_out_matrix(&rs->search, &arena, round_up(rs->roots + 1, 2), n);
	return arena.size;
}

static void fill_locators(struct kfec_rs *rs, unsigned int prim)
{
	unsigned int power, log, order = rs->gf.order;

	for (power = 0; power < rs->k + rs->roots; power++) {
		log = power * prim % order;
		rs->locator_log[power] = log;
		rs->forney_log[power] = (order - log * rs->fcr % order) % order;
		kfec_table_yield(power);
	}
}

/* The longest proper periods: 2^m - 1 divided by each of its prime factors. */
static void fill_periods(struct kfec_rs *rs)
{
	unsigned int factor, rest = rs->gf.order;

	for (factor = 3; rest > 1; factor += 2) {
		if (rest % factor == 0)
			rs->periods[rs->n_periods++] = rs->gf.order / factor;
		while (rest % factor == 0)
			rest /= factor;
	}
}

static void fill_generator(struct kfec_rs *rs, unsigned int prim)
{
	const struct kfec_gf *gf = &rs->gf;
	unsigned int i, j, root_log = rs->fcr * prim % gf->order;
	u16 *term = rs->generator_log;

	for (i = 0; i < rs->roots; i++) {
		for (j = i; j > 0; j--)
			term[j] ^= kfec_gf_mul_exp(gf, term[j - 1], root_log);
		term[0] ^= kfec_gf_exp(gf, root_log);
		root_log = kfec_gf_wrap(gf, root_log + prim);
		cond_resched();
	}

	/* None is zero: the generator is a codeword, so has n - k + 1 terms. */
	for (i = 0; i < rs->roots; i++)
		term[i] = kfec_gf_log(gf, term[i]);
}

static void fill_direct(struct kfec_rs *rs)
{
	const struct kfec_gf *gf = &rs->gf;
	unsigned int power, y;

	for (y = 0; y <= gf->order; y++) {
		rs->quadratic[kfec_gf_mul(gf, y, y) ^ y] = y;
		rs->powers[y] = U16_MAX;
		kfec_table_yield(y);
	}
	for (power = 0; power < rs->k + rs->roots; power++) {
		rs->powers[kfec_gf_exp(gf, rs->locator_log[power])] = power;
		kfec_table_yield(power);
	}
}

static void fill_monomials(struct kfec_rs *rs)
{
	unsigned int i, power, log;
	u8 *monomial = rs->monomials;

	for (i = 0; i < rs->roots; i++) {
		for (power = rs->k + rs->roots; power--;) {
			log = rs->locator_log[power] * (rs->fcr + i) % rs->gf.order;
			*monomial++ = kfec_gf_exp(&rs->gf, log);
		}
	}
}

/* The element whose bits in the conventional basis are @bits. */
static u8 from_conventional(const struct kfec_gf *gf, unsigned int bits)
{
	unsigned int i;
	u8 element = 0;

	for (i = 0; i < gf->bits; i++)
		if (bits & BIT(i))
			element ^= kfec_gf_exp(gf, i);
	return element;
}

static void fill_multiples(struct kfec_rs *rs)
{
	unsigned int symbol, half, i;
	u8 factor, powers[8];

	for (i = 0; i < rs->gf.bits; i++)
		powers[i] = kfec_gf_exp(&rs->gf, i);
	for (symbol = 0; symbol <= rs->gf.order; symbol++)
		rs->symbol_matrices[symbol] = kfec_gf_bit_matrix(&rs->gf, symbol, powers);
	cond_resched();

	for (half = 0; half < ARRAY_SIZE(*rs->multiples); half++) {
		factor = from_conventional(&rs->gf, half);
		for (symbol = 0; symbol <= rs->gf.order; symbol++)
			rs->multiples[symbol][half] = kfec_gf_mul(&rs->gf, symbol, factor);
	}
}

static void set_cell(const struct kfec_rs_matrix *matrix, unsigned int row,
		     unsigned int column, u8 conventional)
{
	struct kfec_rs_cells *cells = &matrix->cells[column / KFEC_VEC_BYTES * matrix->rows + row];

	cells->low[column % KFEC_VEC_BYTES] = conventional & 15;
	cells->high[column % KFEC_VEC_BYTES] = conventional >> 4;
}

/* A row is x^power modulo the generator; each is x times the one below it. */
static void fill_parity_matrix(struct kfec_rs *rs, const u8 *conventional)
{
	u8 remainder[BYTE_VALUES] = { kfec_gf_exp(&rs->gf, 0) };
	unsigned int row, j;

	for (row = rs->k; row--;) {
		u8 feedback = remainder[0];

		for (j = 0; j < rs->roots; j++) {
			remainder[j] = remainder[j + 1] ^
				       kfec_gf_mul_exp(&rs->gf, feedback, rs->generator_log[j]);
			set_cell(&rs->parity, row, j, conventional[remainder[j]]);
		}
		cond_resched();
	}
}

static void fill_matrices(struct kfec_rs *rs)
{
	const struct kfec_gf *gf = &rs->gf;
	unsigned int row, column, log;
	u8 conventional[BYTE_VALUES];

	for (row = 0; row <= gf->order; row++)
		conventional[from_conventional(gf, row)] = row;

	if (rs->parity.cells)
		fill_parity_matrix(rs, conventional);

	for (row = 0; row < rs->syndromes.rows; row++) {
		for (column = 0; column < rs->roots; column++) {
			log = rs->locator_log[rs->roots - 1 - row] * (rs->fcr + column) % gf->order;
			set_cell(&rs->syndromes, row, column, conventional[kfec_gf_exp(gf, log)]);
		}
		cond_resched();
	}

	for (row = 0; row < rs->search.rows; row++) {
		for (column = 0; column < rs->k + rs->roots; column++) {
			log = gf->order - rs->locator_log[column] * row % gf->order;
			set_cell(&rs->search, row, column, conventional[kfec_gf_exp(gf, log)]);
		}
		cond_resched();
	}
}

static void size_steps(struct kfec_rs *rs)
{
	const unsigned int n = rs->k + rs->roots;
	unsigned int word_cost;

	rs->scalar_products = SCALAR_PRODUCTS;
	if (rs->gf.bits > CACHED_BITS) {
		rs->scalar_products /= 2;
		rs->miss_cost = MISS_COST;
	}

	/* About the most that the loops of kfec_rs_code_paced() add up to. */
	word_cost = n * (3 * rs->roots + 2 * KFEC_RS_SYMBOL_COST + rs->miss_cost) +
		    10 * rs->roots * rs->roots;
	rs->scalar_words = min(rs->scalar_products / word_cost, STEP_WORDS_MAX);
	if (rs->symbol_bytes == 1) {
		rs->step_words = min(STEP_PRODUCTS / (n * rs->roots), STEP_WORDS_MAX);
		return;
	}

	/* Vectors leave the values of errors, and the look for a period, to portable code. */
	word_cost = n * (6 * kfec_vecs(rs->roots) + 6) + rs->roots * (3 * rs->roots + 64);
	rs->step_words = clamp(rs->scalar_products / word_cost, 1U, STEP_WORDS_MAX);
	rs->long_words = word_cost > rs->scalar_products;
}

/*
 * @rs is zero and @shape has been checked, except that its polynomial may not
 * be primitive, which gives -EINVAL. May sleep.
 */
int kfec_rs_init(struct kfec_rs *rs, const struct kfec_rs_shape *shape)
{
	void *memory;
	int err;

	err = kfec_gf_init(&rs->gf, shape->poly, shape->basis);
	if (err)
		return err;

	rs->k = shape->k;
	rs->roots = shape->n - shape->k;
	rs->fcr = shape->fcr;
	rs->symbol_bytes = DIV_ROUND_UP(rs->gf.bits, BITS_PER_BYTE);
	size_steps(rs);
	rs->decoder = shape->decoder;
	if (rs->decoder == KFEC_RS_FASTEST)
		rs->decoder = rs->roots == KFEC_RS_DIRECT_ROOTS ? KFEC_RS_DIRECT :
								  KFEC_RS_BERLEKAMP;

	memory = kfec_zalloc(lay_out(rs, shape->columns_only, NULL));
	if (!memory) {
		kfec_gf_cleanup(&rs->gf);
		return -ENOMEM;
	}
	lay_out(rs, shape->columns_only, memory);

	fill_locators(rs, shape->prim);
	fill_periods(rs);
	fill_generator(rs, shape->prim);
	if (rs->decoder == KFEC_RS_DIRECT)
		fill_direct(rs);
	if (rs->monomials)
		fill_monomials(rs);
	if (rs->multiples) {
		fill_multiples(rs);
		fill_matrices(rs);
	}
	if (KFEC_RS_WIDE_VECTORS && rs->wide)
		kfec_rs_wide_fill(rs);
	return 0;
}
EXPORT_SYMBOL_KFEC(kfec_rs_init);

/*
 * Makes @rs the code with as many symbols as @from and these @roots, at most
 * KFEC_RS_CHECKED_ROOTS, for columns only. It uses @from's tables, and allocates
 * nothing.
 */
void kfec_rs_borrow(struct kfec_rs *rs, const struct kfec_rs *from, unsigned int roots)
{
	*rs = *from;
	rs->k = from->k + from->roots - roots;
	rs->roots = roots;
	rs->decoder = KFEC_RS_BERLEKAMP;
	rs->monomials = NULL;
	rs->lanes = NULL;
	size_steps(rs);

	/* columns.c finds the syndromes in lanes, and they are most of a word's work. */
	rs->scalar_words = max(rs->scalar_words, 1U);
	if (roots >= rs->search.rows)
		rs->step_words = rs->scalar_words;
}

void kfec_rs_cleanup(struct kfec_rs *rs)
{
	kvfree(rs->lanes);
	kvfree(rs->generator_log);
	kfec_gf_cleanup(&rs->gf);
}
EXPORT_SYMBOL_KFEC(kfec_rs_cleanup);
