// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Streams. A push passes through the kernel a chunk at a time. Input that the
 * codec has consumed cannot be given back, so output that meets a bad address
 * stays here for the next push.
 */
#include <linux/minmax.h>
#include <linux/sizes.h>

#include "chardev/chardev.h"

#define CHUNK_BYTES	SZ_32K
/* For a spread stream: eight slices, so that each chunk can keep several workers busy. */
#define SPREAD_BYTES	SZ_256K
#define CHUNK_FRAMES	160

void kfec_file_drop_stream(struct kfec_file *file)
{
	kvfree(file->stream.in.at);
	kvfree(file->stream.marks.at);
	kvfree(file->stream.out.at);
	kvfree(file->stream.frames.at);
	file->stream = (struct kfec_file_stream){};
}

int kfec_file_start(struct kfec_file *file)
{
	const struct kfec_req_start *req = &file->request.start;
	struct kfec_file_stream *stream = &file->stream;
	u32 flags = req->head.flags & ~KFEC_STREAM_SPREAD, size;
	int ret;

	ret = kfec_file_check_direction(file, req->direction, req->reserved) ?:
	      kfec_file_result(file, kfec_stream_start(file->ctx, req->direction, flags));
	if (ret)
		return ret;

	/* The old stream is gone, so a failure from here on leaves the file with none. */
	stream->size = 0;
	stream->pending = (struct kfec_pending){};
	if (req->head.flags & KFEC_STREAM_SPREAD)
		ret = kfec_stream_spread_for(file->ctx, KFEC_OWNER_APPLICATION);
	size = ret > 0 ? SPREAD_BYTES : CHUNK_BYTES;
	if (ret < 0 || kfec_buffer_reserve(&stream->in, size) ||
	    kfec_buffer_reserve(&stream->marks, size) || kfec_buffer_reserve(&stream->out, size) ||
	    kfec_buffer_reserve(&stream->frames, CHUNK_FRAMES * sizeof(struct kfec_frame)))
		return -ENOMEM;
	stream->size = size;
	return 0;
}

/* Copies out as much of the pending output as the request has room for. */
static int deliver(struct kfec_file *file)
{
	struct kfec_pending *pending = &file->stream.pending;
	struct kfec_req_push *req = &file->request.push;
	size_t size = sizeof(struct kfec_frame);
	u32 count;

	count = min_t(size_t, pending->n_bytes, req->out_len - req->produced);
	if (count && kfec_file_write(file, req->out + req->produced, pending->bytes, count, "out"))
		return -EFAULT;
	req->produced += count;
	pending->bytes += count;
	pending->n_bytes -= count;
	if (pending->n_bytes)
		return 0;

	if (!req->frames)
		pending->n_frames = 0;
	count = min_t(size_t, pending->n_frames, req->frames_len - req->n_frames);
	if (count && kfec_file_write(file, req->frames + req->n_frames * size, pending->frames,
				     count * size, "frames"))
		return -EFAULT;
	req->n_frames += count;
	pending->frames += count;
	pending->n_frames -= count;
	return 0;
}

static int fetch_input(struct kfec_file *file, struct kfec_io *io)
{
	const struct kfec_req_push *req = &file->request.push;
	struct kfec_file_stream *stream = &file->stream;
	u32 left = req->in_len - req->consumed;
	int ret;

	io->in = stream->in.at;
	io->in_len = min_t(u32, left, stream->size);
	io->marks = req->marks && left ? stream->marks.at : NULL;
	io->finish = (req->head.flags & KFEC_PUSH_FINISH) && io->in_len == left;
	io->flush = (req->head.flags & KFEC_PUSH_FLUSH) && io->in_len == left;
	if (!left)
		return 0;

	ret = kfec_file_read(file, stream->in.at, req->in + req->consumed, io->in_len, "in");
	if (ret || !req->marks)
		return ret;
	return kfec_file_read(file, stream->marks.at, req->marks + req->consumed, io->in_len,
			      "marks");
}

/* Offers no more room than the caller has, so all that comes out can be delivered. */
static int push_chunk(struct kfec_file *file, struct kfec_io *io, bool *moved)
{
	struct kfec_file_stream *stream = &file->stream;
	struct kfec_req_push *req = &file->request.push;
	u32 frame_room = min_t(u32, req->frames_len - req->n_frames, CHUNK_FRAMES);
	u32 room = min_t(u32, req->out_len - req->produced, stream->size);
	u32 offered = io->in_len;
	int ret;

	io->out = stream->out.at;
	io->out_len = room;
	io->frames = req->frames ? stream->frames.at : NULL;
	io->frames_len = frame_room;
	ret = kfec_stream_push(file->ctx, io);

	req->consumed += offered - io->in_len;
	stream->pending = (struct kfec_pending){
		.bytes = stream->out.at,
		.n_bytes = room - io->out_len,
		.frames = stream->frames.at,
		.n_frames = frame_room - io->frames_len,
	};
	*moved = offered != io->in_len || stream->pending.n_bytes || stream->pending.n_frames;
	return deliver(file) ?: kfec_file_result(file, ret);
}

/* Returns as kfec_stream_push() does. */
static int push_all(struct kfec_file *file)
{
	struct kfec_io io = {};
	bool moved = true;
	int ret;

	ret = deliver(file);
	if (ret || file->stream.pending.n_bytes || file->stream.pending.n_frames)
		return ret;

	while (moved && !ret) {
		ret = kfec_ctx_yield(file->ctx);
		if (!ret && !io.in_len)
			ret = fetch_input(file, &io);
		if (!ret)
			ret = push_chunk(file, &io, &moved);
	}
	return ret;
}

static int push_check(const struct kfec_req_push *req, struct kfec_error *error)
{
	if (req->reserved)
		return kfec_refuse(error, "a reserved field is not zero");
	if (req->in_len > KFEC_PUSH_BYTES_MAX || req->out_len > KFEC_PUSH_BYTES_MAX)
		return kfec_refuse(error, "in_len and out_len must be at most %u",
				   KFEC_PUSH_BYTES_MAX);
	if (req->frames_len > KFEC_PUSH_FRAMES_MAX)
		return kfec_refuse(error, "frames_len must be at most %u", KFEC_PUSH_FRAMES_MAX);
	if (req->frames_len && !req->frames)
		return kfec_refuse(error, "frames_len needs frames");
	return 0;
}

int kfec_file_push(struct kfec_file *file)
{
	struct kfec_req_push *req = &file->request.push;
	int ret;

	if (!file->stream.size)
		return kfec_refuse(&file->error, "no stream is started");

	ret = push_check(req, &file->error) ?: push_all(file);
	req->totals = *kfec_stream_totals(file->ctx);
	if (ret != KFEC_STREAM_END)
		return ret;
	req->state = KFEC_STATE_ENDED;
	return 0;
}
