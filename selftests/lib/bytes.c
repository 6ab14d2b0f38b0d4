// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <err.h>
#include <limits.h>
#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bytes.h"
#include "random.h"

static size_t whole_pages(size_t len)
{
	size_t page = getpagesize();

	return (len + page - 1) / page * page;
}

struct bytes bytes_new(size_t len)
{
	size_t size = whole_pages(len);
	uint8_t *map = mmap(NULL, size + getpagesize(), PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (map == MAP_FAILED || mprotect(map + size, getpagesize(), PROT_NONE))
		err(1, "mapping %zu bytes", len);
	ASAN_POISON_MEMORY_REGION(map, size - len);
	return (struct bytes){ map + size - len, len };
}

struct bytes bytes_empty(size_t room)
{
	return bytes_of(bytes_new(room).data, 0);
}

struct bytes bytes_random(struct rng *rng, size_t len)
{
	struct bytes bytes = bytes_new(len);

	rng_fill(rng, bytes.data, len);
	return bytes;
}

bool bytes_equal(struct bytes a, struct bytes b)
{
	return a.len == b.len && !memcmp(a.data, b.data, a.len);
}

void bytes_append(struct bytes *to, const void *from, size_t len)
{
	memcpy(to->data + to->len, from, len);
	to->len += len;
}

void bytes_cut(struct bytes *bytes, size_t at, size_t len)
{
	bytes->len -= len;
	memmove(bytes->data + at, bytes->data + at + len, bytes->len - at);
}

void bytes_freeze(struct bytes bytes)
{
	size_t size = whole_pages(bytes.len);

	if (mprotect(bytes.data + bytes.len - size, size, PROT_READ))
		err(1, "mprotect");
}

struct bytes bytes_copy(struct bytes from)
{
	struct bytes bytes = bytes_new(from.len);

	memcpy(bytes.data, from.data, from.len);
	return bytes;
}

struct bytes bytes_from_hex(const char *hex)
{
	struct bytes bytes = bytes_new(strlen(hex) / 2);

	for (size_t i = 0; i < bytes.len; i++)
		if (sscanf(hex + 2 * i, "%2hhx", &bytes.data[i]) != 1)
			errx(1, "not hex: %s", hex);
	return bytes;
}

struct bytes bytes_counting(size_t len)
{
	struct bytes bytes = bytes_new(len);

	for (size_t i = 0; i < len; i++)
		bytes.data[i] = i;
	return bytes;
}

struct bytes bytes_to_soft(struct bytes packed, size_t bits, int level)
{
	struct bytes soft = bytes_new(bits);

	for (size_t i = 0; i < bits; i++)
		soft.data[i] = bit_at(packed.data, i) ? level : -level;
	return soft;
}

const char *bytes_to_hex(struct bytes bytes)
{
	char *hex = (char *)bytes_new(2 * bytes.len + 1).data;

	for (size_t i = 0; i < bytes.len; i++)
		sprintf(hex + 2 * i, "%02x", bytes.data[i]);
	return hex;
}

struct bytes bytes_from_capture(const char *name)
{
	char path[PATH_MAX];
	struct bytes bytes;
	struct stat status;
	FILE *file;

	snprintf(path, sizeof(path), "%s/captures/%s", getenv("KFEC_SHARED") ?: "../shared", name);
	if (stat(path, &status))
		return (struct bytes){};
	bytes = bytes_new(status.st_size);
	file = fopen(path, "rb");
	if (!file || fread(bytes.data, 1, bytes.len, file) != bytes.len)
		err(1, "%s", path);
	fclose(file);
	return bytes;
}
