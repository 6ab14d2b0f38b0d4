// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The Viterbi decoder's loops, on random trellises. */
#include "checkasm.h"
#include "codecs/conv/ops.h"

#define STEPS_MAX	300U
/* At k = 7, a long run is cut into pieces that go in lock step. */
#define K7_STEPS_MAX	2000U

struct decoder {
	struct kfec_trellis trellis;
	const struct kfec_conv_ops *ops;
	unsigned int generators;
	u8 invert;
};

static void draw_code(struct trial *t, struct kfec_conv_code *code)
{
	bool symmetric = rng_below(&t->rng, 3), common = rng_below(&t->rng, 2);

	/* Half are the shapes that get loops of their own. */
	code->k = common ? 5 + 2 * rng_below(&t->rng, 3) :
		  trial_pick(t, KFEC_CONV_K_MIN, rng_below(&t->rng, 6) ? 10 : KFEC_CONV_K_MAX);
	code->n = trial_pick(t, 2, common ? 3 : KFEC_CONV_GENERATORS_MAX);
	code->period = trial_pick(t, 1, KFEC_CONV_PERIOD_MAX);
	code->invert = rng_below(&t->rng, BIT(code->n));
	trial_describe(t, "k=%u, invert %#x, generators", code->k, code->invert);
	for (unsigned int i = 0; i < code->n; i++) {
		code->generator[i] = trial_pick(t, 1, BIT(code->k) - 1);
		if (symmetric)
			code->generator[i] |= BIT(code->k - 1) | 1;
		trial_describe(t, " %o", code->generator[i]);
	}
	for (unsigned int i = 0; i < code->period; i++)
		code->sent[i] = trial_pick(t, 1, BIT(code->n) - 1);
	kfec_conv_code_index(code);
}

static void make_decoder(struct trial *t, struct decoder *decoder)
{
	struct kfec_conv_code code = {};
	struct kfec_arena arena = {};

	draw_code(t, &code);
	kfec_trellis_init(&decoder->trellis, &code, &arena);
	arena.base = memset(trial_buffer(t, arena.size, KFEC_ALIGN), 0, arena.size);
	arena.size = 0;
	kfec_trellis_init(&decoder->trellis, &code, &arena);
	decoder->generators = code.n;
	decoder->invert = code.invert;
	decoder->ops = kfec_conv_ops_for(&decoder->trellis, t->impl);
}

static unsigned int draw_steps(struct trial *t, const struct kfec_trellis *trellis)
{
	unsigned int most = trellis->k > 10 ? STEPS_MAX / 6 : STEPS_MAX;
	unsigned int steps = trial_pick(t, 0, trellis->k == 7 ? K7_STEPS_MAX : most);

	trial_describe(t, ", %u steps", steps);
	return steps;
}

static void check_spread(struct trial *t)
{
	unsigned int count = trial_pick(t, 1, 40), len = count * KFEC_CONV_SPREAD, phase;
	s8 *values = trial_values(t, len, 1, 0xff), *soft = trial_buffer(t, len, 1);
	struct decoder d;
	size_t used;

	make_decoder(t, &d);
	phase = trial_pick(t, 0, d.trellis.pattern_slots - 1);
	TIMED(t, used = d.ops->spread(&d.trellis, &phase, values, soft, count));
	trial_record_number(t, used);
	trial_record_number(t, phase);
	trial_record(t, soft, len);
}

static void forward(struct trial *t, const struct decoder *d, const struct kfec_conv_paths *paths)
{
	const struct kfec_trellis *trellis = &d->trellis;
	unsigned int steps = draw_steps(t, trellis), words = steps * trellis->row_words;
	s8 *soft = trial_values(t, ALIGN(steps * trellis->slots, KFEC_CONV_RUN), 2, 0xff);
	u64 *rows = trial_buffer(t, words * sizeof(u64), sizeof(u64));
	bool signal = !rng_below(&t->rng, 3);
	int grown;

	/* Zeros were sent, so that the survivors merge as they do in use. */
	for (unsigned int i = 0; signal && i < steps * trellis->slots; i++)
		soft[i] = soft[i] / 2 + (d->invert >> i % trellis->slots & 1 ? 50 : -50);
	/* The slot that rounds the generators up to pairs is never sent. */
	for (unsigned int i = 0; d->generators < trellis->slots && i < steps; i++)
		soft[i * trellis->slots + d->generators] = 0;
	trial_fill(t, paths->work, kfec_conv_work_size(trellis), 0xff);
	TIMED(t, grown = d->ops->forward(trellis, paths, soft, rows, steps));
	trial_record_number(t, grown);
	trial_record(t, paths->metrics, trellis->states * sizeof(s16));
	trial_record(t, rows, words * sizeof(u64));
}

/* From any state or from a known one, and then on from there. */
static void check_forward(struct trial *t)
{
	struct kfec_conv_paths paths;
	unsigned int start;
	struct decoder d;

	make_decoder(t, &d);
	paths.metrics = trial_buffer(t, d.trellis.states * sizeof(s16), KFEC_ALIGN);
	paths.work = trial_buffer(t, kfec_conv_work_size(&d.trellis), KFEC_ALIGN);
	start = d.trellis.narrow ? trial_pick(t, 0, d.trellis.states) : d.trellis.states;
	for (unsigned int state = 0; state < d.trellis.states; state++)
		paths.metrics[state] = ((state == start) - !start) * KFEC_CONV_EXCLUDED;
	for (int i = 0; i < 3; i++)
		forward(t, &d, &paths);
}

static void check_best(struct trial *t)
{
	struct decoder d;
	unsigned int best;
	s16 *metrics;

	make_decoder(t, &d);
	metrics = trial_values(t, d.trellis.states * sizeof(s16), KFEC_ALIGN, 0xff);
	for (unsigned int state = 0; state < d.trellis.states; state++)
		metrics[state] &= state ? ~1 : 0;
	TIMED(t, best = d.ops->best(&d.trellis, metrics));
	trial_record_number(t, best);
}

static void check_magnitude(struct trial *t)
{
	unsigned int count = trial_pick(t, 0, rng_below(&t->rng, 4) ? 300 : 30000), sum;
	s8 *soft = trial_values(t, count, 1, 0xff);

	trial_describe(t, "%u slots", count);
	TIMED(t, sum = kfec_conv_loops(t->impl)->magnitude(soft, count));
	trial_record_number(t, sum);
}

static void check_follow(struct trial *t)
{
	unsigned int steps;
	struct decoder d;
	size_t size;
	u32 *words;
	u64 *rows;

	make_decoder(t, &d);
	/* After many steps all survivors have merged, which would hide an early mistake. */
	steps = trial_pick(t, 0, 3 * d.trellis.k);
	size = d.trellis.states * sizeof(u32);
	rows = trial_values(t, steps * d.trellis.row_words * sizeof(u64), sizeof(u64), 0xff);
	words = trial_buffer(t, 2 * size, KFEC_ALIGN);
	rng_fill(&t->rng, words, size);
	TIMED(t, d.ops->follow(&d.trellis, rows, steps, words));
	trial_record(t, words, size);
}

static void check_mismatches(struct trial *t)
{
	unsigned int len = trial_pick(t, 0, rng_below(&t->rng, 4) ? 70 : 2048), count;
	u8 *data = trial_values(t, 2 + len, 1, 0xff);
	struct decoder d;
	s8 *soft;

	make_decoder(t, &d);
	trial_describe(t, ", %u bytes", len);
	soft = trial_values(t, ALIGN(8 * len * d.trellis.slots, KFEC_CONV_RUN), 2, 0xff);
	TIMED(t, count = d.ops->mismatches(&d.trellis, soft, data + 2, len));
	trial_record_number(t, count);
}

const struct check conv_checks[] = {
	{ "conv spread", check_spread, 100 },
	{ "conv forward", check_forward, 400 },
	{ "conv best", check_best, 150 },
	{ "conv magnitude", check_magnitude, 200 },
	{ "conv follow", check_follow, 150 },
	{ "conv mismatches", check_mismatches, 150 },
	{}
};
