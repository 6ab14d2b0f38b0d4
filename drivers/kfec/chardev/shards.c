// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Requests on a block of shards. The codec sees only copies, which no other thread can change. */
#include "chardev/chardev.h"
#include "core/shards.h"

static bool read_shard(void *to, u64 address, size_t len)
{
	return !copy_from_user(to, u64_to_user_ptr(address), len);
}

static bool write_shard(u64 address, const void *from, size_t len)
{
	return !copy_to_user(u64_to_user_ptr(address), from, len);
}

static const struct kfec_shard_copies user_copies = { .read = read_shard, .write = write_shard };

static int read_lists(struct kfec_file *file, struct kfec_shards *block)
{
	const struct kfec_req_shards *req = &file->request.shards;
	const size_t addresses = req->n_shards * sizeof(u64), lost = req->n_lost * sizeof(u16);
	int ret = kfec_buffer_reserve(&file->shard_lists, addresses + lost);
	void *lists = file->shard_lists.at;

	if (ret)
		return ret;
	block->addresses = lists;
	block->lost = lists + addresses;
	return kfec_file_read(file, lists, req->shards, addresses, "shards") ?:
	       kfec_file_read(file, lists + addresses, req->lost, lost, "lost");
}

int kfec_file_shards(struct kfec_file *file)
{
	struct kfec_req_shards *req = &file->request.shards;
	struct kfec_shards block = {
		.copies = &user_copies,
		.size = req->size,
		.n_shards = req->n_shards,
		.n_lost = req->n_lost,
	};
	int ret;

	if (req->reserved)
		return kfec_refuse(&file->error, "a reserved field is not zero");
	if (file->direction == KFEC_ENCODE && (req->lost || req->n_lost))
		return kfec_refuse(&file->error, "lost and n_lost are only for decoding");

	ret = kfec_file_result(file, kfec_shards_admit(file->ctx, &block)) ?:
	      read_lists(file, &block);
	if (ret)
		return ret;
	ret = kfec_shards_run(file->ctx, file->direction, &block, &file->shard_memory);
	req->cause = block.cause;
	return kfec_file_result(file, ret);
}

void kfec_file_drop_shards(struct kfec_file *file)
{
	kvfree(file->shard_lists.at);
	kvfree(file->shard_memory.at);
	file->shard_lists = (struct kfec_buffer){};
	file->shard_memory = (struct kfec_buffer){};
}
