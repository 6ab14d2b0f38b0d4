// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Requests on a block of shards.
 *
 * Copying the shards takes nearly as long as coding them, so they are coded in the caller's own
 * pages where that pays. Those are not contiguous here: a stripe must end wherever a page of
 * any shard does, and so the shards must start at about the same place in their pages.
 */
#include <linux/highmem.h>
#include <linux/mm.h>

#include "chardev/chardev.h"
#include "core/shards.h"

/* A larger block has too much arithmetic for its copies to matter. */
#define PINNED_SHARDS	32

/* Pages of a shard that are pinned at a time: 64 KiB of the smallest, at any offset. */
#define WINDOW_PAGES	17

/* Page ends within this many bytes share a stripe, which is copied from the shards they cut. */
#define SEAM_BYTES	256

/* The pinned pages of a shard. @first is the number of the first, in the caller's memory. */
struct window {
	struct page *pages[WINDOW_PAGES];
	unsigned long first;
	unsigned long count;
	bool written;
};

struct pinned_shards {
	struct kfec_shards block;
	struct window windows[];
};

static bool read_copy(void *to, u64 address, size_t len)
{
	return !copy_from_user(to, u64_to_user_ptr(address), len);
}

static bool write_copy(u64 address, const void *from, size_t len)
{
	return !copy_to_user(u64_to_user_ptr(address), from, len);
}

static size_t cut_at_pages(const struct kfec_shards *block, size_t at)
{
	size_t len = PAGE_SIZE;
	u32 i;

	for (i = 0; i < block->n_shards; i++)
		len = min_t(size_t, len, PAGE_SIZE - offset_in_page(block->addresses[i] + at));
	return max_t(size_t, len, SEAM_BYTES);
}

static void unpin(struct window *window)
{
	unsigned long i;

	for (i = 0; window->written && i < window->count; i++)
		flush_dcache_page(window->pages[i]);
	unpin_user_pages_dirty_lock(window->pages, window->count, window->written);
	window->count = 0;
}

/* Memory that cannot be pinned is no error yet, as it may still allow a copy. */
static u8 *map_page(struct kfec_shards *block, u32 i, size_t at, size_t len, bool write)
{
	struct window *window = &container_of(block, struct pinned_shards, block)->windows[i];
	const unsigned long address = block->addresses[i] + at, page = address >> PAGE_SHIFT;
	const size_t offset = offset_in_page(address);
	int count;

	if (offset + len > PAGE_SIZE)
		return NULL;

	if (page - window->first >= window->count) {
		unpin(window);
		count = min_t(size_t, PFN_UP(offset + block->size - at), WINDOW_PAGES);
		count = pin_user_pages_fast(address - offset, count, write ? FOLL_WRITE : 0,
					    window->pages);
		window->first = page;
		window->count = max(count, 0);
		window->written = write;
	}
	if (!window->count || PageHighMem(window->pages[page - window->first]))
		return NULL;
	return page_address(window->pages[page - window->first]) + offset;
}

static const struct kfec_shard_access copied = { .read = read_copy, .write = write_copy };
static const struct kfec_shard_access pinned = {
	.cut = cut_at_pages, .map = map_page, .read = read_copy, .write = write_copy,
};

/*
 * Another thread can change a pinned page at any time. That must not undo a check on
 * the symbols, so only a code for which every byte is a symbol sees one.
 */
static bool worth_pinning(const struct kfec_code_info *info, const struct kfec_shards *block)
{
	size_t at = 0;
	int stripes;

	if (info->symbol_bits != BITS_PER_BYTE || block->n_shards > PINNED_SHARDS ||
	    block->size < 4 * PAGE_SIZE)
		return false;
	/* With more than two stripes to a page, their overhead is more than a copy. */
	for (stripes = 0; stripes < 5; stripes++)
		at += cut_at_pages(block, at);
	return at >= 2 * PAGE_SIZE;
}

static int run_pinned(struct kfec_file *file, struct kfec_shards *block)
{
	struct pinned_shards *shards;
	int ret;
	u32 i;

	ret = kfec_buffer_reserve(&file->shard_pins, struct_size(shards, windows, block->n_shards));
	if (ret)
		return ret;
	shards = file->shard_pins.at;
	shards->block = *block;
	shards->block.access = &pinned;

	ret = kfec_shards_run(file->ctx, file->direction, &shards->block, &file->shard_memory);
	for (i = 0; i < block->n_shards; i++)
		unpin(&shards->windows[i]);
	block->cause = shards->block.cause;
	return ret;
}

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
		.access = &copied,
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
	if (worth_pinning(kfec_code_info(file->code), &block))
		ret = run_pinned(file, &block);
	else
		ret = kfec_shards_run(file->ctx, file->direction, &block, &file->shard_memory);
	req->cause = block.cause;
	return kfec_file_result(file, ret);
}

void kfec_file_drop_shards(struct kfec_file *file)
{
	kfec_buffer_free(&file->shard_lists);
	kfec_buffer_free(&file->shard_pins);
	kfec_buffer_free(&file->shard_memory);
}
