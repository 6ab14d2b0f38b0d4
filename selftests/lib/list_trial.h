/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A list decoder on its own, with a word and a BPSK channel. */
#ifndef KFEC_SELFTESTS_LIST_TRIAL_H
#define KFEC_SELFTESTS_LIST_TRIAL_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "soft_channel.h"
#include "seed.h"
#include "codecs/rs/list/list.h"
#include "stream.h"

struct list_trial {
	struct kfec_rs rs;
	struct kfec_rs_list *list;
	const struct kfec_rs_list_result *result;
	const struct kfec_rs_ops *ops;
	struct kfec_rs_word *encoder;
	unsigned int len, n;
	u8 sent[KFEC_RS_LIST_FIELD];
	s8 soft[KFEC_RS_LIST_FIELD * KFEC_RS_LIST_BITS_MAX];
};

static inline void list_open(struct list_trial *trial, struct kfec_rs_shape shape,
			     struct kfec_rs_list_config config)
{
	struct kfec_arena arena = {};
	struct kfec_error error;

	memset(trial, 0, sizeof(*trial));
	shape.prim = shape.prim ?: 1;
	config.tiers = config.tiers ?: KFEC_RS_TIERS_ALL;
	if (kfec_rs_list_check(&shape, &config, &error) || kfec_rs_init(&trial->rs, &shape))
		abort();
	kfec_rs_list_lay_out(&trial->rs, &config, &arena);
	kfec_rs_batch_lay_out(&trial->rs, &arena);
	arena.base = kfec_zalloc(arena.size);
	arena.size = 0;
	trial->list = kfec_rs_list_lay_out(&trial->rs, &config, &arena);
	trial->encoder = kfec_rs_batch_lay_out(&trial->rs, &arena);
	trial->result = &trial->list->result;
	trial->ops = kfec_rs_loops(usable_impl(0));
	trial->len = shape.k;
	trial->n = shape.n;
}

static inline void list_close(struct list_trial *trial)
{
	kvfree(trial->list);
	kfec_rs_cleanup(&trial->rs);
}

static inline void list_encode(struct list_trial *trial, u8 *symbols)
{
	trial->encoder->data = symbols;
	trial->encoder->parity = symbols + trial->len;
	trial->encoder->stride = 1;
	trial->encoder->len = trial->len;
	trial->ops->encode(&trial->rs, trial->encoder, 1);
}

/* Draws a codeword and its soft bits at Eb/N0 = @db. */
static inline void list_send(struct list_trial *trial, struct rng *rng, double db)
{
	const double sigma = channel_sigma(db, (double)trial->len / trial->n);
	struct bytes soft = bytes_of(trial->soft, 0);

	for (unsigned int i = 0; i < trial->len; i++)
		trial->sent[i] = rng_u32(rng) & trial->rs.gf.order;
	list_encode(trial, trial->sent);
	/* Log-likelihood ratios, eight to a unit. */
	channel_send_symbols(&soft, rng, bytes_of(trial->sent, trial->n), trial->rs.gf.bits,
			     16 / (sigma * sigma), sigma);
}

static inline void list_load(struct list_trial *trial)
{
	kfec_rs_list_load_soft(trial->list, trial->soft, trial->len);
}

static inline void list_finish(struct list_trial *trial)
{
	while (!kfec_rs_list_step(trial->list, trial->ops))
		;
}

static inline void list_decode(struct list_trial *trial)
{
	list_load(trial);
	list_finish(trial);
}

/* Its place on the list, or -1. */
static inline int list_find(const struct list_trial *trial, const u8 *symbols)
{
	unsigned int i;

	for (i = 0; i < trial->result->count; i++)
		if (!memcmp(trial->result->words[i].symbols, symbols, trial->n))
			return (int)i;
	return -1;
}

static inline bool list_is_right(const struct list_trial *trial)
{
	return trial->result->accepted && !list_find(trial, trial->sent);
}

#endif
