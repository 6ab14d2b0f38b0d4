/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* /dev/kfec by raw ioctls. Calls return 0 or a negative errno. */
#ifndef KFEC_SELFTESTS_DEVICE_H
#define KFEC_SELFTESTS_DEVICE_H

#include <stdbool.h>
#include <unistd.h>

#include <linux/kfec.h>

#include "bytes.h"

#define ADDRESS(pointer)	((__u64)(uintptr_t)(pointer))
/* The first page is never mapped. */
#define BAD_ADDRESS		16

/* A small code, data for it, and the word that they make. */
#define CODE_A	"rs:n=12,k=8,poly=0x11d,fcr=0,prim=1"
#define DATA_D	"6b6665632d727321"
#define WORD_W	DATA_D "f32e25fe"
#define CODE_V	"conv:k=7,g=171/133"

struct device {
	int fd;
	struct kfec_req_code code;	/* the answer to the last code set */
	struct kfec_error error;
};

/* A whole stream: the caller fills in the first part. */
struct stream_run {
	enum kfec_direction direction;
	unsigned int flags;
	struct bytes in;
	const uint8_t *marks;
	size_t piece;		/* most input for a push; 0 for no limit */
	size_t room;		/* most output, and frames, likewise */
	struct kfec_frame *frames;
	size_t frames_max;

	struct bytes out;
	size_t n_frames;
	struct kfec_totals totals;
};

/* Ends the test unless the device opens and takes @spec, which may be NULL. */
void device_open(struct device *device, const char *spec);
/* Points the request's head at @device->error. */
int device_call(struct device *device, unsigned long cmd, void *request);
/* Makes the call in a new process, as @user. */
pid_t device_call_in_child(struct device *device, unsigned long cmd, void *request, uid_t user);
int device_set_code(struct device *device, const char *spec);
int device_start(struct device *device, enum kfec_direction direction, unsigned int flags);
int device_stream(struct device *device, struct stream_run *run);

/* These return hex, or in brackets the error. */
const char *device_encode_word(struct device *device, struct bytes data);
const char *device_stream_hex(struct device *device, enum kfec_direction direction,
			      struct bytes in);

/* Whether the device still has CODE_A, and repairs a word with it. */
bool device_repairs(struct device *device);

#endif
