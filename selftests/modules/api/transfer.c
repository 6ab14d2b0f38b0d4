// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/minmax.h>

#include "transfer.h"

struct push {
	struct kfec_ctx *ctx;
	struct kfec_io io;
	int result;
};

static void reset(struct test *t, void *data)
{
	struct push *push = data;

	kfec_stream_reset(push->ctx);
}

static void push_piece(struct test *t, void *data)
{
	struct push *push = data;

	push->result = kfec_stream_push(push->ctx, &push->io);
}

void transfer_run(struct test *t, struct transfer *transfer, size_t piece, const place_fn *places)
{
	struct push push = {
		.ctx = transfer->ctx,
		.io = { .in = transfer->in, .out = transfer->out, .out_len = transfer->out_size },
	};
	struct errand errand = { t, reset, &push };
	unsigned int turn = 0;

	places[0](&errand);
	errand.run = push_piece;
	while (!push.io.finish && !push.result && !test_failed(t)) {
		size_t left = transfer->in + transfer->in_len - push.io.in;

		push.io.in_len = min(left, piece);
		push.io.finish = left <= piece;
		places[turn](&errand);
		expect_equal(t, push.io.in_len, 0);
		turn = places[turn + 1] ? turn + 1 : 0;
	}
	expect_equal(t, push.result, KFEC_STREAM_END);
	transfer->out_len = push.io.out - transfer->out;
	transfer->totals = *kfec_stream_totals(transfer->ctx);
}
