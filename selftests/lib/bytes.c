// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bytes.h"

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
	return (struct bytes){ map + size - len, len };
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
		soft.data[i] = (packed.data[i / 8] >> (7 - i % 8) & 1) * 2 * level - level;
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
