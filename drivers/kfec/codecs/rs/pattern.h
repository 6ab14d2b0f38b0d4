/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_PATTERN_H
#define KFEC_RS_PATTERN_H

#include "codecs/rs/internal.h"

/**
 * struct kfec_rs_pattern - the bad positions of the last damaged word that was decoded alone
 * @len: its data symbols; 0 before the first
 * @count: entries in @positions, 1 to n - k
 * @repeats: words that have had the same since. The rest is set once there are enough.
 * @positions: its erasures in the caller's order, or if it had none, its errors; distinct
 * @rising: the same, sorted
 * @rs: the code, with @cells for its matrix of syndromes
 * @cells: a row for each root
 */
struct kfec_rs_pattern {
	unsigned int len;
	unsigned int count;
	unsigned int repeats;
	u16 positions[KFEC_VEC_BYTES];
	u16 rising[KFEC_VEC_BYTES];
	struct kfec_rs rs;
	struct kfec_rs_cells cells[] __aligned(KFEC_ALIGN);
};

static inline bool kfec_rs_pattern_is(const struct kfec_rs_pattern *pattern, unsigned int len,
				      const u16 *positions, unsigned int count)
{
	const size_t bytes = count * sizeof(u16);

	return len == pattern->len && count == pattern->count &&
	       kfec_count_equal((u8 *)positions, (u8 *)pattern->positions, bytes) == bytes;
}

struct kfec_rs_pattern *kfec_rs_pattern_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena);
void kfec_rs_pattern_decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			    struct kfec_rs_pattern *pattern, struct kfec_rs_word *word, bool known);

#endif /* KFEC_RS_PATTERN_H */
