/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Forney's convolutional interleaver, with 12 branches of 17j bytes.
 *
 * Cut its output into rows as long as a word. Byte i of word w is then byte i of
 * row w + i mod 12, so neither direction needs the delay lines themselves.
 */
#ifndef KFEC_DVBS_FORNEY_H
#define KFEC_DVBS_FORNEY_H

#include <linux/types.h>

#define KFEC_FORNEY_BRANCHES	12
#define KFEC_FORNEY_WORD	204

/* The latest words; all zeros at the start. */
struct kfec_forney {
	u8 words[KFEC_FORNEY_BRANCHES][KFEC_FORNEY_WORD];
	unsigned int next;
};

/* Replaces @word with the row that it begins. */
void kfec_forney_interleave(struct kfec_forney *forney, u8 *word);

/*
 * Collects the word that begins @shift bits, 0 to 7, into @rows, and xors each
 * byte with @flip. Reads up to one byte past its KFEC_FORNEY_BRANCHES rows.
 */
void kfec_forney_gather(const u8 *rows, unsigned int shift, u8 flip, u8 *word);

#endif /* KFEC_DVBS_FORNEY_H */
