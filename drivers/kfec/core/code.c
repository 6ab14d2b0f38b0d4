// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Building a code from its spec, and what callers may ask of it. */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/string.h>

#include "core/code.h"
#include "core/impl.h"
#include "core/spec.h"
#include "memory.h"

/* No code expands 2^16 times, so no bound overflows below this. */
#define STREAM_BYTES_MAX	BIT_ULL(47)

static int build(struct kfec_code *code, struct kfec_spec *spec, struct kfec_error *error)
{
	const struct kfec_code_ops *ops;

	ops = code->codec->create(&code->params, spec->values, &code->info, error);
	if (IS_ERR(ops))
		return PTR_ERR(ops);

	code->ops = ops;
	if (ops->block && ops->block->columns && !(code->info.flags & KFEC_CODE_LIST))
		code->info.flags |= KFEC_CODE_SHARDS;
	strscpy(code->info.codec, code->codec->name, sizeof(code->info.codec));
	kfec_spec_format(spec, code->info.spec);
	return 0;
}

/* Refuses a bad interim spec even while it is not needed, rather than at the next boot. */
static int check_interim(const char *spec, struct kfec_error *error)
{
	struct kfec_code *code = kfec_code_create(spec, error);

	if (IS_ERR(code))
		return PTR_ERR(code);
	kfec_code_put(code);
	return 0;
}

/*
 * @profile is the spec that a leading @name stands for, or NULL if there is none. A code
 * that has no codec yet pins the one that is named, even on failure. May sleep.
 */
int kfec_code_init(struct kfec_code *code, const char *spec, const char *profile,
		   struct kfec_error *error)
{
	char name[KFEC_NAME_MAX];
	struct kfec_spec *parsed;
	const char *interim;
	int err;

	err = kfec_spec_profile(spec, name, error);
	if (err < 0)
		return err;
	interim = kfec_spec_interim(spec);
	if (interim && profile) {
		err = check_interim(interim, error);
		if (err)
			return err;
	} else if (interim) {
		spec = interim;
	}

	if (!code->codec) {
		err = kfec_spec_codec(profile ?: spec, &code->codec, error);
		if (err)
			return err;
	}
	parsed = kfec_zalloc(sizeof(*parsed));
	if (!parsed)
		return -ENOMEM;
	err = kfec_spec_parse(parsed, code->codec, spec, profile, error) ?:
	      build(code, parsed, error);
	kvfree(parsed);
	return err;
}

void kfec_code_cleanup(struct kfec_code *code)
{
	if (code->ops && code->ops->destroy)
		code->ops->destroy(code->params);
}

/* The implementation that serves @code when @wanted is the one selected. */
const struct kfec_impl *kfec_code_impl(const struct kfec_code *code,
				       const struct kfec_impl *wanted)
{
	if (wanted == &kfec_impl_scalar || !code->ops->accelerated)
		return wanted;
	return code->ops->accelerated(code->params, wanted) ? wanted : &kfec_impl_scalar;
}

/**
 * kfec_code_info() - describe a code
 * @code: the code
 *
 * Return: a description that lasts as long as @code.
 */
const struct kfec_code_info *kfec_code_info(const struct kfec_code *code)
{
	return &code->info;
}
EXPORT_SYMBOL_GPL(kfec_code_info);

/**
 * kfec_code_implementation() - name the implementation that now serves a code
 * @code: the code
 *
 * Return: a constant string, such as "avx2" or "scalar".
 */
const char *kfec_code_implementation(const struct kfec_code *code)
{
	return kfec_code_impl(code, kfec_impl_current())->name;
}
EXPORT_SYMBOL_GPL(kfec_code_implementation);

/**
 * kfec_code_bound() - find how much output a whole stream can give
 * @code: the code
 * @direction: which way the stream runs
 * @in_len: bytes of input, below 2^47
 *
 * Return: the most bytes of output, which is 0 if the code has no stream, -EINVAL
 * for an unknown direction, or -E2BIG.
 */
s64 kfec_code_bound(const struct kfec_code *code, enum kfec_direction direction, u64 in_len)
{
	if (!kfec_direction_valid(direction))
		return -EINVAL;
	if (in_len >= STREAM_BYTES_MAX)
		return -E2BIG;
	if (!code->ops->stream[direction])
		return 0;
	return code->ops->stream[direction]->bound(code->params, in_len);
}
EXPORT_SYMBOL_GPL(kfec_code_bound);
