/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What is known to be bad, applied to a decoder's input as it passes. */
#ifndef KFECCTL_ERASURES_H
#define KFECCTL_ERASURES_H

#include "format.h"
#include "libkfec.h"
#include "options.h"
#include "ranges.h"

/**
 * struct erasure_list - bad places, counted in one unit
 * @ranges: the places
 * @next: the first range that the input may not have passed yet
 */
struct erasure_list {
	struct ranges ranges;
	size_t next;
};

/**
 * struct erasures - starts as zeros
 * @symbols: from --erasures and --erasures-file
 * @unrescued: bytes of the file, from a ddrescue map
 * @unreadable: bytes of the file, found as it is read
 * @symbol_bytes: what a symbol takes of the decoder's input
 * @file_bytes: so many bytes of the file become @chunk_bytes of that input
 * @chunk_bytes: see @file_bytes
 * @passed: bytes of that input so far
 * @soft: erase by zeroing values, not by marks
 * @marks: for chunks that have none of their own
 */
struct erasures {
	struct erasure_list symbols, unrescued, unreadable;
	size_t symbol_bytes;
	size_t file_bytes, chunk_bytes;
	uint64_t passed;
	bool soft;
	uint8_t marks[FORMAT_CHUNK_MAX];
};

/* Also refuses a list that is the file @in, or that writing @out_path would destroy. */
int erasures_load(struct erasures *erasures, const struct options *options,
		  const struct kfec_code_info *info, struct file *in, const char *out_path);

/* Takes the format from @reader. Refuses offsets outside @in, if its size is known. */
int erasures_start(struct erasures *erasures, const struct format_reader *reader, struct file *in);

/* Refuses offsets outside a decoder's input of @len bytes. */
int erasures_check(const struct erasures *erasures, uint64_t len);

void erasures_apply(struct erasures *erasures, struct format_chunk *chunk);
void erasures_free(struct erasures *erasures);

#endif /* KFECCTL_ERASURES_H */
