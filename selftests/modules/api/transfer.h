/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Pushes a buffer through a stream, a piece at a time. */
#ifndef KFEC_TEST_TRANSFER_H
#define KFEC_TEST_TRANSFER_H

#include "places.h"

struct transfer {
	struct kfec_ctx *ctx;
	const u8 *in;
	size_t in_len;
	u8 *out;
	size_t out_size;
	size_t out_len;
	struct kfec_totals totals;
};

/*
 * Feeds a started stream at most @piece bytes a call. The calls come in turn
 * from each of @places, which ends with NULL.
 */
void transfer_run(struct test *t, struct transfer *transfer, size_t piece, const place_fn *places);

#endif /* KFEC_TEST_TRANSFER_H */
