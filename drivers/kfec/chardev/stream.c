// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Streams. A push passes through the kernel a chunk at a time. Input that the
 * codec has consumed cannot be given back, so output that meets a bad address
 * stays here for the next push.
 */
#include <linux/minmax.h>
#include <linux/sizes.h>

#include "chardev/chardev.h"
#include "memory.h"
#include "parallel/pipeline.h"

#define CHUNK_BYTES	SZ_32K
/* Large enough to share out. */
#define SPREAD_BYTES	SZ_256K
#define CHUNK_FRAMES	160

/* Entries @next to @end of a buffer have yet to reach the caller. */
struct held {
	u32 next;
	u32 end;
};

/* The large ones are allocated apart, as small blocks are easier to find. */
struct kfec_stream_buffers {
	u8 *in;
	u8 *marks;
	u8 *out;
	u32 size;
	struct held held_out;
	struct held held_frames;
	struct kfec_frame frames[CHUNK_FRAMES];
};

void kfec_stream_buffers_free(struct kfec_stream_buffers *buffers)
{
	if (!buffers)
		return;
	kvfree(buffers->in);
	kvfree(buffers->marks);
	kvfree(buffers->out);
	kvfree(buffers);
}

static struct kfec_stream_buffers *buffers_alloc(u32 size)
{
	struct kfec_stream_buffers *buffers = kfec_zalloc(sizeof(*buffers));

	if (!buffers)
		return NULL;
	buffers->size = size;
	buffers->in = kfec_zalloc(size);
	buffers->marks = kfec_zalloc(size);
	buffers->out = kfec_zalloc(size);
	if (buffers->in && buffers->marks && buffers->out)
		return buffers;
	kfec_stream_buffers_free(buffers);
	return NULL;
}

/* A failure leaves the file with no stream. */
static int spread(struct kfec_file *file)
{
	int ret = kfec_stream_spread_for(file->ctx, KFEC_OWNER_APPLICATION);

	if (!ret || (ret > 0 && file->stream->size == SPREAD_BYTES))
		return 0;
	kfec_stream_buffers_free(file->stream);
	file->stream = ret > 0 ? buffers_alloc(SPREAD_BYTES) : NULL;
	return file->stream ? 0 : -ENOMEM;
}

int kfec_file_start(struct kfec_file *file)
{
	const struct kfec_req_start *req = &file->request.start;
	struct kfec_stream_buffers *buffers;
	int ret;

	ret = kfec_file_check_direction(file, req->direction, req->reserved);
	if (ret)
		return ret;
	buffers = file->stream ?: buffers_alloc(CHUNK_BYTES);
	if (!buffers)
		return -ENOMEM;

	ret = kfec_stream_start(file->ctx, req->direction, req->head.flags & ~KFEC_STREAM_SPREAD);
	if (ret) {
		if (!file->stream)
			kfec_stream_buffers_free(buffers);
		return kfec_file_result(file, ret);
	}
	buffers->held_out = (struct held) {};
	buffers->held_frames = (struct held) {};
	file->stream = buffers;
	return req->head.flags & KFEC_STREAM_SPREAD ? spread(file) : 0;
}

static u32 held_count(const struct held *held)
{
	return held->end - held->next;
}

static int deliver_output(struct kfec_file *file)
{
	struct kfec_req_push *req = &file->request.push;
	struct held *held = &file->stream->held_out;
	u32 count = min(held_count(held), req->out_len - req->produced);

	if (count && kfec_file_write(file, req->out + req->produced,
				     file->stream->out + held->next, count, "out"))
		return -EFAULT;
	held->next += count;
	req->produced += count;
	return 0;
}

static int deliver_frames(struct kfec_file *file)
{
	struct kfec_req_push *req = &file->request.push;
	struct held *held = &file->stream->held_frames;
	u32 count = min(held_count(held), req->frames_len - req->n_frames);
	size_t size = sizeof(struct kfec_frame);

	if (!req->frames)
		held->next = held->end;
	if (count && kfec_file_write(file, req->frames + req->n_frames * size,
				     file->stream->frames + held->next, count * size, "frames"))
		return -EFAULT;
	held->next += count;
	req->n_frames += count;
	return 0;
}

/* A frame's outcome never overtakes its data. */
static int deliver(struct kfec_file *file)
{
	int ret = deliver_output(file);

	return ret || held_count(&file->stream->held_out) ? ret : deliver_frames(file);
}

static int fetch_input(struct kfec_file *file, struct kfec_io *io)
{
	const struct kfec_req_push *req = &file->request.push;
	struct kfec_stream_buffers *buffers = file->stream;
	u32 left = req->in_len - req->consumed;
	int ret;

	io->in = buffers->in;
	io->in_len = min_t(u32, left, buffers->size);
	io->marks = req->marks && left ? buffers->marks : NULL;
	io->finish = (req->head.flags & KFEC_PUSH_FINISH) && io->in_len == left;
	io->flush = (req->head.flags & KFEC_PUSH_FLUSH) && io->in_len == left;
	if (!left)
		return 0;

	ret = kfec_file_read(file, buffers->in, req->in + req->consumed, io->in_len, "in");
	if (ret || !req->marks)
		return ret;
	return kfec_file_read(file, buffers->marks, req->marks + req->consumed, io->in_len,
			      "marks");
}

/* Offers no more room than the caller has, so all that comes out can be delivered. */
static int push_chunk(struct kfec_file *file, struct kfec_io *io, bool *moved)
{
	struct kfec_stream_buffers *buffers = file->stream;
	struct kfec_req_push *req = &file->request.push;
	u32 frame_room = min_t(u32, req->frames_len - req->n_frames, CHUNK_FRAMES);
	u32 room = min_t(u32, req->out_len - req->produced, buffers->size);
	u32 offered = io->in_len;
	int ret;

	io->out = buffers->out;
	io->out_len = room;
	io->frames = req->frames ? buffers->frames : NULL;
	io->frames_len = frame_room;
	ret = kfec_stream_push(file->ctx, io);

	req->consumed += offered - io->in_len;
	buffers->held_out = (struct held) { .end = room - io->out_len };
	buffers->held_frames = (struct held) { .end = frame_room - io->frames_len };
	*moved = offered != io->in_len || buffers->held_out.end || buffers->held_frames.end;
	return deliver(file) ?: kfec_file_result(file, ret);
}

/* Returns as kfec_stream_push() does. */
static int push_all(struct kfec_file *file)
{
	struct kfec_stream_buffers *buffers = file->stream;
	struct kfec_io io = {};
	bool moved = true;
	int ret;

	ret = deliver(file);
	if (ret || held_count(&buffers->held_out) || held_count(&buffers->held_frames))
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

	if (!file->stream)
		return kfec_refuse(&file->error, "no stream is started");

	ret = push_check(req, &file->error) ?: push_all(file);
	req->totals = *kfec_stream_totals(file->ctx);
	if (ret != KFEC_STREAM_END)
		return ret;
	req->state = KFEC_STATE_ENDED;
	return 0;
}
