/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Random data through an encoder, a channel and a decoder, a stream at a time. */
#ifndef KFECSIM_BER_LINK_H
#define KFECSIM_BER_LINK_H

#include "ber_channel.h"
#include "ber_stats.h"
#include "workload.h"

/**
 * struct ber_link - one code and its buffers
 * @code: NULL for none
 * @info: what it is
 * @frame: bytes of data in a frame, which need not be the code's
 * @data: what is sent
 * @coded: room for the encoder's output
 * @soft: room for the channel's
 * @out: room for the decoder's
 * @outcomes: room for what the decoder says of its frames
 * @outcomes_max: entries in @outcomes
 * @dropped: frames of this stream that the decoder flagged and gave no data for
 */
struct ber_link {
	struct libkfec *code;
	struct kfec_code_info info;
	size_t frame;
	struct buffer data, coded, soft, out;
	struct kfec_frame *outcomes;
	size_t outcomes_max;
	size_t dropped;
};

/* A @spec of "none" is no code. These give an exit status; close a link even if it failed. */
int ber_link_open(struct ber_link *link, const char *engine, const char *spec);
void ber_link_close(struct ber_link *link);
/* Sends one stream of data from @rng, and adds its errors to @counts. */
int ber_link_send(struct ber_link *link, struct ber_channel *channel, struct rng *rng,
		  struct ber_counts *counts);

#endif /* KFECSIM_BER_LINK_H */
