/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the libFuzzer targets share. */
#ifndef KFEC_FUZZ_H
#define KFEC_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bytes.h"
#include "seed.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len);

static inline void require(int holds, const char *rule, int line)
{
	if (holds)
		return;
	fprintf(stderr, "line %d: broken: %s\n", line, rule);
	abort();
}

#define REQUIRE(rule)	require(!!(rule), #rule, __LINE__)

/* The input, as a script of choices. Past its end, each is 0. */
struct script {
	const uint8_t *at;
	size_t left;
};

static inline unsigned int script_byte(struct script *script)
{
	if (!script->left)
		return 0;
	script->left--;
	return *script->at++;
}

static inline unsigned int script_below(struct script *script, unsigned int limit)
{
	unsigned int value = script_byte(script);

	if (limit > 256)
		value = value << 8 | script_byte(script);
	return value % limit;
}

/* At most @len of its bytes. */
static inline struct bytes script_take(struct script *script, size_t len)
{
	struct bytes taken = { (uint8_t *)script->at, len < script->left ? len : script->left };

	script->at += taken.len;
	script->left -= taken.len;
	return taken;
}

static inline void require_printable(const char *text)
{
	REQUIRE(*text);
	for (; *text; text++)
		REQUIRE(*text >= ' ' && *text <= '~');
}

#endif
