/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the files of the dvb-s codec share. */
#ifndef KFEC_DVBS_DVB_H
#define KFEC_DVBS_DVB_H

#include "codecs/rs/coding.h"
#include "dvbs/forney.h"
#include "framing/inner.h"

#define KFEC_DVB_PACKET		188
#define KFEC_DVB_SYNC		0x47
#define KFEC_DVB_GROUP_SYNC	0xb8
/* Packets in a period of the energy dispersal. */
#define KFEC_DVB_GROUP		8
/* Most packets in a step. */
#define KFEC_DVB_BATCH		8U

/**
 * struct kfec_dvb - a dvb-s code
 * @chain: its two stages
 * @rs: the outer code
 * @dispersal: what is xored with each packet of a group, sync byte included
 */
struct kfec_dvb {
	struct kfec_chain chain;
	struct kfec_rs rs;
	u8 dispersal[KFEC_DVB_GROUP][KFEC_DVB_PACKET];
};

/* The words of one step; it lies in a stream's state, before their arrays. */
struct kfec_dvb_batch {
	struct kfec_rs_word *words;
	unsigned int size;
	u8 bytes[KFEC_DVB_BATCH][KFEC_FORNEY_WORD];
};

/* Takes the words from @arena, for @batch unless that is NULL. */
void kfec_dvb_batch_lay_out(const struct kfec_dvb *dvb, struct kfec_dvb_batch *batch,
			    struct kfec_arena *arena);

/* Applies or removes the dispersal of packet @phase of a group. */
void kfec_dvb_disperse(const struct kfec_dvb *dvb, unsigned int phase, const u8 *from, u8 *to);

extern const struct kfec_codec kfec_dvb_codec;
extern const struct kfec_stream_ops kfec_dvb_encoder_ops;
extern const struct kfec_stream_ops kfec_dvb_outer_ops;

#endif /* KFEC_DVBS_DVB_H */
