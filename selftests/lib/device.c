// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>

#include "device.h"

void device_open(struct device *device, const char *spec)
{
	*device = (struct device){ .fd = open("/dev/kfec", O_RDWR | O_CLOEXEC) };
	if (device->fd < 0)
		err(1, "/dev/kfec");
	if (spec && device_set_code(device, spec))
		errx(1, "%s: %s", spec, device->error.text);
}

int device_call(struct device *device, unsigned long cmd, void *request)
{
	struct kfec_req_head *head = request;

	head->error = ADDRESS(&device->error);
	device->error.text[0] = '\0';
	return ioctl(device->fd, cmd, request) ? -errno : 0;
}

pid_t device_call_in_child(struct device *device, unsigned long cmd, void *request, uid_t user)
{
	pid_t child = fork();

	if (!child)
		_exit(setuid(user) || device_call(device, cmd, request));
	return child;
}

int device_set_code(struct device *device, const char *spec)
{
	struct kfec_req_code req = { .spec = ADDRESS(spec) };
	int ret = device_call(device, KFEC_IOC_SET_CODE, &req);

	if (!ret)
		device->code = req;
	return ret;
}

int device_start(struct device *device, enum kfec_direction direction, unsigned int flags)
{
	struct kfec_req_start req = { .head.flags = flags, .direction = direction };

	return device_call(device, KFEC_IOC_STREAM_START, &req);
}

static size_t at_most(size_t len, size_t limit)
{
	return limit ? MIN(len, limit) : len;
}

/* The room is what KFEC_IOC_BOUND promises, so a bound too low gives -ENOSPC. */
int device_stream(struct device *device, struct stream_run *run)
{
	struct kfec_req_bound bound = { .direction = run->direction, .in_len = run->in.len };
	struct kfec_req_push push = {};
	size_t taken = 0;
	int ret;

	ret = device_call(device, KFEC_IOC_BOUND, &bound) ?:
	      device_start(device, run->direction, run->flags);
	run->out = (struct bytes){ .data = bytes_new(bound.out_len).data };
	run->n_frames = 0;

	while (!ret && !(push.state & KFEC_STATE_ENDED)) {
		push = (struct kfec_req_push){
			.in = ADDRESS(run->in.data + taken),
			.marks = run->marks ? ADDRESS(run->marks + taken) : 0,
			.out = ADDRESS(run->out.data + run->out.len),
			.frames = run->frames ? ADDRESS(run->frames + run->n_frames) : 0,
			.in_len = at_most(run->in.len - taken, run->piece),
			.out_len = at_most(bound.out_len - run->out.len, run->room),
			.frames_len = at_most(run->frames_max - run->n_frames, run->room),
		};
		if (taken + push.in_len == run->in.len)
			push.head.flags = KFEC_PUSH_FINISH;

		ret = device_call(device, KFEC_IOC_STREAM_PUSH, &push);
		taken += push.consumed;
		run->out.len += push.produced;
		run->n_frames += push.n_frames;
		run->totals = push.totals;
		if (!ret && !push.consumed && !push.produced && !push.n_frames && !push.state)
			ret = -ENOSPC;
	}
	return ret;
}

static const char *hex_or_error(struct device *device, int ret, struct bytes bytes)
{
	static char text[2 * KFEC_ERROR_MAX];

	if (!ret)
		return bytes_to_hex(bytes);
	snprintf(text, sizeof(text), "[%s: %s]", strerror(-ret), device->error.text);
	return text;
}

const char *device_encode_word(struct device *device, struct bytes data)
{
	const struct kfec_code_info *info = &device->code.info;
	struct bytes word = bytes_new(data.len + info->parity_symbols * info->symbol_bytes);
	struct kfec_req_batch req = {
		.words = ADDRESS(word.data),
		.count = 1,
		.len = data.len / info->symbol_bytes,
	};

	/* What the parity's place held must not matter. */
	memset(word.data, 0xff, word.len);
	memcpy(word.data, data.data, data.len);
	return hex_or_error(device, device_call(device, KFEC_IOC_ENCODE, &req), word);
}

const char *device_stream_hex(struct device *device, enum kfec_direction direction,
			      struct bytes in)
{
	struct stream_run run = { .direction = direction, .in = in };
	int ret = device_stream(device, &run);

	return hex_or_error(device, ret, run.out);
}

bool device_repairs(struct device *device)
{
	struct bytes word = bytes_from_hex(WORD_W);
	struct kfec_req_batch req = { .words = ADDRESS(word.data), .count = 1, .len = 8 };

	word.data[3] ^= 0x55;
	return !device_call(device, KFEC_IOC_DECODE, &req) && req.corrected == 1 &&
	       !strcmp(bytes_to_hex(word), WORD_W);
}
