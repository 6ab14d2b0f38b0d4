// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The life of a code in user space, where there are no counters or named streams. */
#include <linux/err.h>

#include "core/code.h"
#include "core/spec.h"
#include "monitor/monitor.h"
#include "host.h"
#include "memory.h"

struct shared_code {
	struct kfec_code code;
	unsigned int references;
};

static struct shared_code *to_shared(struct kfec_code *code)
{
	return container_of(code, struct shared_code, code);
}

struct kfec_code *kfec_code_alloc(void)
{
	struct shared_code *shared = kfec_zalloc(sizeof(*shared));

	if (!shared)
		return NULL;
	shared->references = 1;
	return &shared->code;
}

struct kfec_code *kfec_code_create_from(const char *spec, const char *profile,
					struct kfec_error *error)
{
	struct kfec_code *code = kfec_code_alloc();
	int err = code ? kfec_code_init(code, spec, profile, error) : -ENOMEM;

	if (!err)
		return code;
	if (err == -ENOMEM)
		kfec_error_set(error, "out of memory");
	kfec_code_put(code);
	return ERR_PTR(err);
}

struct kfec_code *kfec_code_create(const char *spec, struct kfec_error *error)
{
	return kfec_code_create_from(spec, NULL, error);
}

struct kfec_code *kfec_code_get(struct kfec_code *code)
{
	__atomic_add_fetch(&to_shared(code)->references, 1, __ATOMIC_RELAXED);
	return code;
}

void kfec_code_put(struct kfec_code *code)
{
	if (!code || __atomic_sub_fetch(&to_shared(code)->references, 1, __ATOMIC_ACQ_REL))
		return;
	kfec_code_cleanup(code);
	kvfree(to_shared(code));
}

void kfec_code_account(struct kfec_code *code, enum kfec_direction direction,
		       const struct kfec_totals *counts, bool fallback)
{
}

void kfec_codec_account(const struct kfec_codec *codec, enum kfec_direction direction,
			const struct kfec_totals *counts, bool fallback)
{
}

/* The name is checked as in the kernel, but there is nobody to publish it to. */
struct kfec_monitor *kfec_monitor_create(const char *name, struct kfec_code *code,
					 enum kfec_direction direction, struct kfec_error *error)
{
	char checked[KFEC_NAME_MAX];
	int err = kfec_spec_name(name, checked, error);

	return err ? ERR_PTR(err) : NULL;
}

void kfec_monitor_destroy(struct kfec_monitor *monitor)
{
}

void kfec_monitor_publish(struct kfec_monitor *monitor, const struct kfec_totals *totals)
{
}
