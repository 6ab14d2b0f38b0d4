/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A decoder of one stretch of the k=7 code that takes known bytes, and weighs the others. */
#ifndef KFEC_CONV_MAP_H
#define KFEC_CONV_MAP_H

#include "codecs/conv/code.h"

#define KFEC_MAP_STATES		64
#define KFEC_MAP_SLOTS		2
#define KFEC_MAP_WINDOW_BYTES	8
#define KFEC_MAP_BYTES_MAX	2056

/* The weight of a byte that is known. */
#define KFEC_MAP_PINNED		0xffff

/**
 * struct kfec_map - a max-log-MAP decoder
 * @len: set by the caller: bytes in the stretch, a multiple of KFEC_MAP_WINDOW_BYTES
 * @soft: likewise: the slots of each step, with 0 for a value not sent
 * @bytes: the data. The caller sets those that are pinned, a pass the rest.
 * @weights: KFEC_MAP_PINNED, set by the caller; or, from a pass, by how much the
 *	best path beats the best that gives another byte
 * @differential: a bit of @bytes is the xor of the code's input and the one before
 * @labels: of the branch from each low state to its even successor
 * @limit: the soft values count for no more than this
 * @turn: turns taken in this pass
 * @ahead: the metrics from the start to the next window
 * @edges: the metrics from the end back to the end of each window
 * @behind: the same to the end of each step of one window
 */
struct kfec_map {
	unsigned int len;
	s8 soft[KFEC_MAP_BYTES_MAX * 8 * KFEC_MAP_SLOTS];
	u8 bytes[KFEC_MAP_BYTES_MAX];
	u16 weights[KFEC_MAP_BYTES_MAX];

	bool differential;
	u8 labels[KFEC_MAP_STATES / 2];
	int limit;
	unsigned int turn;
	s32 ahead[2][KFEC_MAP_STATES];
	s32 edges[KFEC_MAP_BYTES_MAX / KFEC_MAP_WINDOW_BYTES][KFEC_MAP_STATES];
	s32 behind[8 * KFEC_MAP_WINDOW_BYTES][KFEC_MAP_STATES];
};

/* @code has k = 7 and two generators, each of which taps both ends of the register. */
void kfec_map_init(struct kfec_map *map, const struct kfec_conv_code *code, bool differential);
/* Begins a pass, which may start and end in any state. */
void kfec_map_start(struct kfec_map *map, int limit);
/* Does a window's worth of the pass. Returns true if that ends it. */
bool kfec_map_turn(struct kfec_map *map);

#endif /* KFEC_CONV_MAP_H */
