// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The Viterbi decoder's loops, on random trellises. */
#include "checkasm.h"
#include "codecs/conv/lanes.h"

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

/* Of k = 5 to 9, unpunctured. A third are the standard code. */
static void draw_lanes_code(struct trial *t, struct kfec_conv_code *code)
{
	bool standard = !rng_below(&t->rng, 3), symmetric = rng_below(&t->rng, 2);

	code->k = standard ? 7 : 5 + rng_below(&t->rng, 5);
	code->n = standard ? 2 : 2 + rng_below(&t->rng, 3);
	code->invert = rng_below(&t->rng, BIT(code->n));
	for (unsigned int i = 0; i < code->n; i++)
		code->generator[i] = trial_pick(t, 1, BIT(code->k) - 1) |
				     (symmetric ? BIT(code->k - 1) | 1 : 0);
	if (standard) {
		code->generator[symmetric] = 0171;
		code->generator[!symmetric] = 0133;
	}
	kfec_conv_code_puncture(code, 1);
	trial_describe(t, "k=%u, invert %#x, generators", code->k, code->invert);
	for (unsigned int i = 0; i < code->n; i++)
		trial_describe(t, " %o", code->generator[i]);
}

static void lay_out_lanes(struct kfec_viterbi *viterbi, struct kfec_trellis *trellis,
			  const struct kfec_conv_code *code, unsigned int depth,
			  struct kfec_arena *arena)
{
	kfec_trellis_init(trellis, code, arena);
	kfec_viterbi_init(viterbi, trellis, KFEC_VITERBI_WINDOW, depth, arena);
	viterbi->lanes = kfec_lanes_init(trellis, depth, U64_MAX, KFEC_LANES_MAX, arena);
}

/* Does the first window of @values as a lane would: from equal metrics, in whole passes. */
static void record_window(struct trial *t, struct kfec_viterbi *viterbi, const s8 *values,
			  unsigned int n)
{
	const struct kfec_conv_ops *ops = &kfec_conv_scalar_ops;
	size_t size = viterbi->trellis->states * sizeof(s16), warm_up = viterbi->depth;
	size_t steps = viterbi->window + warm_up;
	s64 start;

	kfec_viterbi_start(viterbi);
	kfec_viterbi_rewind(viterbi, KFEC_VITERBI_ANY_STATE);
	kfec_viterbi_feed(viterbi, ops, values, steps * n, U64_MAX);
	memset(viterbi->soft, 0, warm_up % 3 * viterbi->trellis->slots);
	kfec_viterbi_extend(viterbi, ops, warm_up);
	trial_record(t, viterbi->paths.metrics, size);
	start = viterbi->metric - viterbi->paths.metrics[viterbi->best];
	kfec_viterbi_extend(viterbi, ops, steps);
	trial_record(t, viterbi->paths.metrics, size);
	trial_record_number(t, viterbi->metric - viterbi->paths.metrics[viterbi->best] - start);
	kfec_viterbi_trace(viterbi, steps, viterbi->best, 8);
	trial_record(t, viterbi->data + 1 + warm_up / 8, viterbi->window / 8);
}

/* Records the same for up to @windows of @values, and returns how many. */
static unsigned int record_batch(struct trial *t, struct kfec_viterbi *viterbi, const s8 *values,
				 unsigned int n, unsigned int windows)
{
	const struct kfec_conv_ops *ops = kfec_conv_loops(t->impl);
	size_t size = viterbi->trellis->states * sizeof(s16);
	struct kfec_lanes *lanes = viterbi->lanes;
	const struct kfec_lanes_stop *start = &lanes->stops[KFEC_LANES_START];
	struct kfec_lanes_input input = {
		.values = values,
		.len = (size_t)(windows * viterbi->window + viterbi->depth) * n,
		.frame_steps = U64_MAX,
	};
	u8 data[KFEC_LANES_DATA];
	int budget;

	kfec_viterbi_start(viterbi);
	kfec_lanes_plan(viterbi, ops, input);
	do
		budget = KFEC_VITERBI_BUDGET;
	while (!kfec_lanes_decode(lanes, ops, &budget));
	for (unsigned int i = 0; i < lanes->count; i++) {
		const struct kfec_lanes_stop *end = lanes->pieces[i].end;

		trial_record(t, kfec_lanes_metrics(lanes, start, i), size);
		trial_record(t, kfec_lanes_metrics(lanes, end, i), size);
		trial_record_number(t, end->grown[i] - start->grown[i]);
		kfec_piece_read(&lanes->pieces[i], data, end->steps / 8);
		trial_record(t, data + viterbi->depth / 8, viterbi->window / 8);
	}
	return lanes->count ?: windows;
}

/* A decoder would pass over a lane with wrong metrics, so the lanes are read directly. */
static void check_lanes(struct trial *t)
{
	unsigned int depth = 8 * trial_pick(t, 2, 24), windows = 16 * trial_pick(t, 1, 2), done = 0;
	struct kfec_conv_code code = {};
	struct kfec_trellis trellis;
	struct kfec_viterbi viterbi;
	struct kfec_arena arena = {};
	s8 *values;

	draw_lanes_code(t, &code);
	trial_describe(t, ", depth %u, %u windows", depth, windows);
	lay_out_lanes(&viterbi, &trellis, &code, depth, &arena);
	if (!trellis.fits_lanes)
		return;
	arena = (struct kfec_arena){ memset(aligned_alloc(KFEC_ALIGN, arena.size), 0, arena.size) };
	lay_out_lanes(&viterbi, &trellis, &code, depth, &arena);
	values = trial_values(t, (size_t)(windows * viterbi.window + depth) * code.n, 1, 0xff);
	while (done < windows) {
		const s8 *next = values + (size_t)done * viterbi.window * code.n;

		if (kfec_conv_loops(t->impl)->lanes) {
			TIMED(t, done += record_batch(t, &viterbi, next, code.n, windows - done));
		} else {
			TIMED(t, record_window(t, &viterbi, next, code.n));
			done++;
		}
	}
	free(arena.base);
}

const struct check conv_checks[] = {
	{ "conv spread", check_spread, 100 },
	{ "conv forward", check_forward, 400 },
	{ "conv best", check_best, 150 },
	{ "conv magnitude", check_magnitude, 200 },
	{ "conv follow", check_follow, 150 },
	{ "conv mismatches", check_mismatches, 150 },
	{ "conv lanes", check_lanes, 40 },
	{}
};
