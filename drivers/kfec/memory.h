/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_MEMORY_H
#define KFEC_MEMORY_H

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "compat.h"

/* A cache line, so that no vector load from a table straddles two. */
#define KFEC_ALIGN	64

#ifdef CONFIG_FAULT_INJECTION
#include <linux/fault-inject.h>

/* For /proc/self/fail-nth, whose one fault kvzalloc() would survive by trying vmalloc. */
static inline bool kfec_allocation_fails(size_t size)
{
	struct fault_attr only_when_asked = {};

	return should_fail(&only_when_asked, size);
}
#else
static inline bool kfec_allocation_fails(size_t size)
{
	return false;
}
#endif

/* Zeroed, charged to the caller's cgroup; free with kvfree(). May sleep. */
static inline void *kfec_zalloc(size_t size)
{
	if (kfec_allocation_fails(size))
		return NULL;
	return kvzalloc(ALIGN(size, KFEC_ALIGN), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
}

/* Memory that grows to fit, and is kept for reuse. */
struct kfec_buffer {
	void *at;
	size_t size;
};

/* The contents are lost if @buffer has to grow. */
static inline int kfec_buffer_reserve(struct kfec_buffer *buffer, size_t size)
{
	if (size <= buffer->size)
		return 0;
	size = roundup_pow_of_two(size);
	kvfree(buffer->at);
	buffer->at = kfec_zalloc(size);
	buffer->size = buffer->at ? size : 0;
	return buffer->at ? 0 : -ENOMEM;
}

static inline void kfec_buffer_free(struct kfec_buffer *buffer)
{
	kvfree(buffer->at);
	*buffer = (struct kfec_buffer){};
}

/* Lets other tasks run now and then while a long table is filled. */
static inline void kfec_table_yield(unsigned int index)
{
	if (index % 4096 == 0)
		cond_resched();
}

/* How many bytes agree before the first that differs. In some kernels memcmp() is slow. */
static inline size_t kfec_count_equal(const u8 *a, const u8 *b, size_t len)
{
	size_t at = 0;

	for (; at + 16 <= len; at += 16)
		if ((get_unaligned_le64(a + at) ^ get_unaligned_le64(b + at)) |
		    (get_unaligned_le64(a + at + 8) ^ get_unaligned_le64(b + at + 8)))
			break;
	while (at < len && a[at] == b[at])
		at++;
	return at;
}

/*
 * Lays several arrays out in one allocation. Run the same code twice: with no
 * base to learn the size, then with the memory to get the pointers.
 */
struct kfec_arena {
	u8 *base;
	size_t size;
};

static inline void *kfec_arena_take(struct kfec_arena *arena, size_t bytes)
{
	void *piece = arena->base ? arena->base + arena->size : NULL;

	arena->size += ALIGN(bytes, KFEC_ALIGN);
	return piece;
}

#endif /* KFEC_MEMORY_H */
