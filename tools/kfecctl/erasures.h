/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* --erasures and --erasures-file, applied to a decoder's input as it passes. */
#ifndef KFECCTL_ERASURES_H
#define KFECCTL_ERASURES_H

#include "format.h"
#include "libkfec.h"
#include "options.h"
#include "ranges.h"

/**
 * struct erasures - starts as zeros
 * @ranges: symbol offsets
 * @next: the first range that the input has not yet passed
 * @symbol_bytes: what a symbol takes of the decoder's input
 * @passed: bytes of that input so far
 * @soft: erase by zeroing values, not by marks
 * @marks: for chunks that have none of their own
 */
struct erasures {
	struct ranges ranges;
	size_t next;
	size_t symbol_bytes;
	uint64_t passed;
	bool soft;
	uint8_t marks[FORMAT_CHUNK_MAX];
};

/* Also refuses a list that is the file @in, or that writing @out_path would destroy. */
int erasures_load(struct erasures *erasures, const struct options *options,
		  const struct kfec_code_info *info, const struct file *in, const char *out_path);

/* Refuses offsets outside a decoder's input of @len bytes. */
int erasures_check(const struct erasures *erasures, uint64_t len);

void erasures_apply(struct erasures *erasures, struct format_chunk *chunk);
void erasures_free(struct erasures *erasures);

#endif /* KFECCTL_ERASURES_H */
