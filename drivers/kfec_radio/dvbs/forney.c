// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/string.h>

#include "compat.h"
#include "dvbs/forney.h"

void kfec_forney_interleave(struct kfec_forney *forney, u8 *word)
{
	unsigned int slot = forney->next, branch, i;

	memcpy(forney->words[slot], word, KFEC_FORNEY_WORD);
	forney->next = (slot + 1) % KFEC_FORNEY_BRANCHES;

	for (branch = 1; branch < KFEC_FORNEY_BRANCHES; branch++) {
		slot = (slot ?: KFEC_FORNEY_BRANCHES) - 1;
		for (i = branch; i < KFEC_FORNEY_WORD; i += KFEC_FORNEY_BRANCHES)
			word[i] = forney->words[slot][i];
	}
}

void kfec_forney_gather(const u8 *rows, unsigned int shift, u8 flip, u8 *word)
{
	unsigned int branch, i;

	for (branch = 0; branch < KFEC_FORNEY_BRANCHES; branch++, rows += KFEC_FORNEY_WORD)
		for (i = branch; i < KFEC_FORNEY_WORD; i += KFEC_FORNEY_BRANCHES)
			word[i] = get_unaligned_be16(rows + i) >> (8 - shift) ^ flip;
}
