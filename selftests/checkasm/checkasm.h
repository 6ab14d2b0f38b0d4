/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A check draws a random case, runs it on one implementation and records what
 * came out. The driver runs it twice from the same seed, once on the scalar
 * implementation, and compares the records.
 */
#ifndef KFEC_CHECKASM_H
#define KFEC_CHECKASM_H

#include "seed.h"
#include "stream.h"

#define TRIAL_BUFFERS	12

/**
 * struct trial - one run of a check
 * @impl: the implementation to call
 * @rng: the only source of chance
 * @about: the case, for a failure's message
 * @ctx: from trial_open()
 * @record: what came out
 * @recorded: bytes of it
 * @buffers: from trial_buffer()
 * @n_buffers: how many
 * @ns: time in TIMED() calls, summed
 */
struct trial {
	const struct kfec_impl *impl;
	struct rng rng;
	char about[200];
	struct kfec_ctx *ctx;
	u8 *record;
	size_t recorded;
	struct {
		u8 *start;
		size_t len;
	} buffers[TRIAL_BUFFERS];
	unsigned int n_buffers;
	long long ns;
};

/* A family's table ends with an empty entry. */
struct check {
	const char *name;
	void (*run)(struct trial *t);
	unsigned int cases;
};

extern const struct check gf_checks[], rs_word_checks[], rs_lane_checks[], rs_list_checks[];
extern const struct check conv_checks[], stream_checks[];

void trial_begin(struct trial *t, const struct kfec_impl *impl, u64 salt);
/* Returns false if something was written outside a buffer. */
bool trial_end(struct trial *t);

/* From @least to @most, often one of those two or beside a multiple of 16. */
unsigned int trial_pick(struct trial *t, unsigned int least, unsigned int most);
/* Poisoned, as its margins are. Some end at an inaccessible page. */
void *trial_buffer(struct trial *t, size_t len, size_t align);
/* Points @rows into one new buffer, with small gaps. Returns the buffer's length. */
size_t trial_rows(struct trial *t, u8 **rows, unsigned int count, unsigned int len);
/* Random, constant, tiny or extreme bytes, each anded with @mask. */
void trial_fill(struct trial *t, void *buffer, size_t len, u8 mask);
/* A new buffer, so filled. */
void *trial_values(struct trial *t, size_t len, size_t align, u8 mask);

void trial_describe(struct trial *t, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Opens the code that the description so far is the spec of. */
const struct kfec_code *trial_open(struct trial *t);
/* Opens a random Reed-Solomon code of byte symbols, at most this large. */
const struct kfec_rs *trial_open_rs(struct trial *t, unsigned int n_max, unsigned int roots_max);

void trial_record(struct trial *t, const void *bytes, size_t len);
void trial_record_number(struct trial *t, long long number);

long long trial_now(void);

/* Makes the call that --bench times. */
#define TIMED(t, call) do {		\
	struct trial *timed = (t);	\
					\
	timed->ns -= trial_now();	\
	call;				\
	timed->ns += trial_now();	\
} while (0)

#endif /* KFEC_CHECKASM_H */
