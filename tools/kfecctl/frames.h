/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What a chain's decoder writes: see --output. Every int result is an exit status. */
#ifndef KFECCTL_FRAMES_H
#define KFECCTL_FRAMES_H

#include <jansson.h>

#include "file.h"
#include "libkfec.h"

enum frames_form {
	FRAMES_DATA,
	FRAMES_CADU,
	FRAMES_KISS,
	FRAMES_JSONL,
};

/* Whether the decoder finds frames in a signal, and checks them. */
static inline bool frames_are_found(const struct kfec_code_info *info)
{
	return info->flags & KFEC_CODE_SEARCHES && info->flags & KFEC_CODE_DETECTS &&
	       info->frame_data_bytes;
}

/* The names of the forms that the code can give. */
json_t *frames_list_forms(const struct kfec_code_info *info);

/* Takes a name in any letter case, and refuses a form that the code cannot give. */
int frames_parse_form(const char *name, const struct kfec_code_info *info, enum frames_form *form);

/**
 * struct frames_buffer - bytes that wait; starts as zeros
 * @data: the bytes
 * @len: how many
 * @size: room at @data
 */
struct frames_buffer {
	uint8_t *data;
	size_t len;
	size_t size;
};

/**
 * struct frames_writer - wraps each frame as KISS or JSON; the rest starts as zeros
 * @form: which of the two
 * @file: where to
 * @waiting: the decoder's output whose frame records have yet to come
 * @wrapped: frames ready for @file
 * @index: frames so far
 */
struct frames_writer {
	enum frames_form form;
	struct file *file;
	struct frames_buffer waiting;
	struct frames_buffer wrapped;
	uint64_t index;
};

/* Takes the bytes and the records of one push, and writes every frame that they complete. */
int frames_write(struct frames_writer *writer, const uint8_t *data, size_t len,
		 const struct kfec_frame *frames, size_t n_frames);
void frames_free(struct frames_writer *writer);

#endif /* KFECCTL_FRAMES_H */
