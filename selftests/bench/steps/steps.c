// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The longest step that runs in a SIMD section, and so with preemption off, for
 * the codes and the damage that make it longest. The linker sends the core's
 * calls of kfec_call_begin() and kfec_call_end() here.
 *
 * A job is run several times and takes the same steps each time. Each counts
 * with its least time, which leaves out the host's own interruptions.
 */
#include <err.h>
#include <string.h>
#include <time.h>

#include "random.h"
#include "stream.h"

#define RUNS		5
#define LIMIT_US	100
#define STEPS_MAX	(1 << 18)
#define WORDS		256
#define WIDTH		4096
#define SYMBOLS_MAX	255
#define STREAM_ROOM	(16 << 20)

static float least_us[STEPS_MAX];
static size_t n_steps, n_seen;
static struct timespec began;
static struct rng rng;

typeof(kfec_call_begin) __real_kfec_call_begin, __wrap_kfec_call_begin;
typeof(kfec_call_end) __real_kfec_call_end, __wrap_kfec_call_end;

void __wrap_kfec_call_begin(struct kfec_ctx *ctx, struct kfec_call *call, void *scratch)
{
	__real_kfec_call_begin(ctx, call, scratch);
	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &began);
}

void __wrap_kfec_call_end(struct kfec_ctx *ctx, struct kfec_call *call,
			  enum kfec_direction direction)
{
	struct timespec now;
	float us;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	us = (now.tv_sec - began.tv_sec) * 1e6 + (now.tv_nsec - began.tv_nsec) / 1e3;
	if (n_steps == STEPS_MAX)
		errx(1, "a job has too many steps");
	if (call->impl != &kfec_impl_scalar) {
		least_us[n_steps] = n_steps < n_seen ? min(us, least_us[n_steps]) : us;
		n_steps++;
		n_seen = max(n_seen, n_steps);
	}
	__real_kfec_call_end(ctx, call, direction);
}

static void must(struct kfec_ctx *ctx, int result)
{
	if (result < 0 && result != -EBADMSG)
		errx(1, "%s: %s", ctx->code->info.spec, kfec_ctx_error(ctx));
}

/*
 * The zero word with @erased erasures and as many errors as can be repaired
 * beside them. Its symbols are @stride apart.
 */
static void damage_word(const struct kfec_code_info *info, u8 *word, size_t stride,
			unsigned int erased)
{
	unsigned int n = info->data_symbols + info->parity_symbols;
	unsigned int errors = (info->parity_symbols - erased) / 2;

	for (unsigned int at = 0; at < n; at++) {
		bool hit = at >= erased && rng_below(&rng, n - at) < errors;

		errors -= hit;
		word[at * stride] = 0;
		if (hit || at < erased)
			word[at * stride] = 1 + rng_below(&rng, BIT(info->symbol_bits) - 1);
	}
}

static void run_words(struct kfec_ctx *ctx, const u16 *erasures, unsigned int erased)
{
	const struct kfec_code_info *info = &ctx->code->info;
	static u8 symbols[WORDS][SYMBOLS_MAX];
	static struct kfec_word words[WORDS];

	for (int i = 0; i < WORDS; i++) {
		damage_word(info, symbols[i], 1, erased);
		words[i] = (struct kfec_word){
			symbols[i], symbols[i] + info->data_symbols, erasures,
			.len = info->data_symbols, .n_erasures = erased,
		};
	}
	must(ctx, kfec_decode(ctx, words, WORDS));
	must(ctx, kfec_encode(ctx, words, WORDS));
}

static void run_columns(struct kfec_ctx *ctx, const u16 *erasures, unsigned int erased)
{
	const struct kfec_code_info *info = &ctx->code->info;
	static u8 symbols[SYMBOLS_MAX][WIDTH];
	static int status[WIDTH];
	u8 *rows[SYMBOLS_MAX];
	struct kfec_columns batch = { rows, erasures, status, WIDTH, info->data_symbols, erased };

	if (info->parity_symbols > 32)
		batch.width = WORDS - 1;
	for (int i = 0; i < SYMBOLS_MAX; i++)
		rows[i] = symbols[i];
	for (int i = 0; i < batch.width; i++)
		damage_word(info, rows[0] + i, WIDTH, erased);
	must(ctx, kfec_decode_columns(ctx, &batch));
	batch.n_erasures = 0;
	must(ctx, kfec_encode_columns(ctx, &batch));
}

static void with_erasures(struct kfec_ctx *ctx, typeof(run_words) run)
{
	u16 erasures[SYMBOLS_MAX];

	for (int i = 0; i < SYMBOLS_MAX; i++)
		erasures[i] = i;
	for (int halves = 0; halves <= 2; halves++)
		run(ctx, erasures, ctx->code->info.parity_symbols * halves / 2);
}

static void words(struct kfec_ctx *ctx, size_t len)
{
	with_erasures(ctx, run_words);
}

static void columns(struct kfec_ctx *ctx, size_t len)
{
	with_erasures(ctx, run_columns);
}

static size_t push(struct kfec_ctx *ctx, enum kfec_direction direction, const u8 *in, size_t len,
		   u8 *out)
{
	struct kfec_io io = { .in = in, .in_len = len, .out = out, .out_len = STREAM_ROOM };

	must(ctx, push_in_pieces(ctx, direction, &io, SIZE_MAX));
	return io.out - out;
}

/* @len bytes there and back, through ever more damage, and at last through nothing else. */
static void stream(struct kfec_ctx *ctx, size_t len)
{
	static const unsigned int one_in[] = { 1000, 70, 17, 5, 1 };
	static u8 data[STREAM_ROOM], coded[STREAM_ROOM], received[STREAM_ROOM];
	const struct kfec_code_info *info = &ctx->code->info;
	bool soft = info->flags & KFEC_CODE_SOFT;
	u8 mask = info->flags & KFEC_CODE_WORDS ? BIT(info->symbol_bits) - 1 : 0xff;

	/* Transport packets begin with this, and other codes do not mind. */
	for (size_t i = 0; i < len; i++)
		data[i] = (i % 188 ? rng_u32(&rng) : 0x47) & mask;
	len = push(ctx, KFEC_ENCODE, data, len, coded) * (soft ? 8 : 1);
	for (size_t level = 0; level < ARRAY_SIZE(one_in); level++) {
		for (size_t i = 0; i < len; i++) {
			received[i] = !soft ? coded[i] : coded[i / 8] >> (7 - i % 8) & 1 ? 64 : -64;
			if (!rng_below(&rng, one_in[level]))
				received[i] = rng_u32(&rng) & mask;
		}
		push(ctx, KFEC_DECODE, received, len, data);
	}
}

/* Every place looks like the start of a frame. */
static void markers(struct kfec_ctx *ctx, size_t len)
{
	static u8 soft[STREAM_ROOM], out[STREAM_ROOM];

	for (size_t i = 0; i < len; i++)
		soft[i] = 0x1acffc1d >> (31 - i % 32) & 1 && rng_below(&rng, 40) ? 64 : -64;
	push(ctx, KFEC_DECODE, soft, len, out);
}

#define K15	"conv:k=15,g=46321/51271/70535/63667/73277/76513"

static const struct job {
	const char *title;
	const char *spec;
	void (*run)(struct kfec_ctx *ctx, size_t len);
	size_t len;
} jobs[] = {
	{ "RS(255,223) words", "rs", words },
	{ "RS(255,247) words", "rs:k=247", words },
	{ "RS(255,127) words", "rs:k=127", words },
	{ "RS(255,1) words", "rs:k=1", words },
	{ "RS(255,251) columns", "rs:k=251", columns },
	{ "RS(255,223) columns", "rs", columns },
	{ "RS(255,127) columns", "rs:k=127", columns },
	{ "RS(255,1) columns", "rs:k=1", columns },
	{ "RS(255,223) stream, depth 4096", "rs:depth=4096", stream, 223 * 4096UL },
	{ "RS(255,1) stream", "rs:k=1", stream, 100 },
	{ "RS(31,25) stream", "rs-31-25", stream, 25000 },
	{ "list decoding, RS(255,239)", "rs-255-239:decoder=list", stream, 239 * 2UL },
	{ "list decoding, RS(255,127)", "rs:k=127,decoder=list", stream, 127 },
	{ "aal1", "aal1", stream, 124 * 47UL * 8 },
	{ "aal1, 16 KiB cells", "aal1:cell=16384,seq=16", stream, 124 * 16384UL - 1 },
	{ "aal1, 127+128 cells", "aal1:cell=512,data=127,repair=128,seq=16", stream, 65000 },
	{ "Viterbi K=7", "conv", stream, 8192 },
	{ "Viterbi K=7, trace-forward", "conv:survivors=trace-forward,depth=1024", stream, 8192 },
	{ "Viterbi K=9, rate 1/4", "conv:k=9,g=765/671/513/473,depth=1024", stream, 4096 },
	{ "Viterbi K=15, rate 1/6", K15, stream, 600 },
	{ "tail-biting K=7", "conv:term=tail-biting,len=2048", stream, 2048 },
	{ "tail-biting K=9", "conv:k=9,g=557/663/711,term=tail-biting,len=2048", stream, 2048 },
	{ "tail-biting K=15", K15 ",term=tail-biting,len=8", stream, 8 },
	{ "sync search, K=7 rate 7/8", "conv:sync=1,rate=7/8", stream, 16384 },
	{ "sync search, K=9 rate 1/4", "conv:sync=1,k=9,g=765/671/513/473", stream, 4096 },
	{ "ccsds, depth 8", "ccsds:depth=8", stream, 8 * 223UL * 8 },
	{ "ccsds, nothing but markers", "ccsds:depth=8,conv=none", markers, 100000 },
	{ "dvb-s, rate 7/8", "dvb-s:rate=7/8", stream, 188 * 128UL },
};

static float longest_step(const struct job *job)
{
	float longest = 0;

	n_seen = 0;
	for (int i = 0; i < RUNS; i++) {
		struct kfec_ctx *ctx = open_ctx(job->spec, usable_impl(0));

		rng.state = 1;
		n_steps = 0;
		job->run(ctx, job->len);
		kfec_ctx_destroy(ctx);
		if (n_steps != n_seen)
			errx(1, "%s: the steps differ from run to run", job->title);
	}
	for (size_t i = 0; i < n_steps; i++)
		longest = max(longest, least_us[i]);
	return longest;
}

/* Prints rows for table.awk; with an argument, only those whose titles hold it. */
int main(int argc, char **argv)
{
	printf("The longest SIMD section (%s), microseconds\n", usable_impl(0)->name);
	for (const struct job *job = jobs; job < jobs + ARRAY_SIZE(jobs); job++) {
		float us = argc < 2 || strstr(job->title, argv[1]) ? longest_step(job) : 0;

		if (us)
			printf("%s\t%g\t\t\t<=\t%d\n", job->title, us, LIMIT_US);
	}
	return 0;
}
