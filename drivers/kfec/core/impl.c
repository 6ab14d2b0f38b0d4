// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The implementations built in, and the choice among them. */
#include "arch/cpu.h"
#include "core/impl.h"
#include "core/span.h"

const struct kfec_impl kfec_impl_scalar = { "scalar", KFEC_ISA_SCALAR };

#define IMPL(name, isa)	(&(const struct kfec_impl){ name, isa })

/* Best first. The order is fixed, so that a machine always makes one choice. */
static const struct {
	const struct kfec_impl *impl;
	bool (*supported)(void);
	bool (*only_by_name)(void);
} candidates[] = {
#ifdef CONFIG_X86_64
	{ IMPL("gfni512", KFEC_ISA_GFNI512), kfec_x86_has_gfni512, kfec_x86_prefers_256_bits },
	{ IMPL("avx512", KFEC_ISA_AVX512), kfec_x86_has_avx512, kfec_x86_prefers_256_bits },
	{ IMPL("gfni", KFEC_ISA_GFNI), kfec_x86_has_gfni },
	{ IMPL("avx2", KFEC_ISA_AVX2), kfec_x86_has_avx2 },
#endif
#ifdef CONFIG_ARM64
	{ IMPL("neon", KFEC_ISA_NEON), kfec_arm64_has_neon },
#endif
	{ &kfec_impl_scalar },
};

static enum kfec_impl_state states[ARRAY_SIZE(candidates)];
static const struct kfec_impl *selected = &kfec_impl_scalar;
static bool selected_by_name;

const struct kfec_impl *kfec_impl_at(unsigned int index)
{
	return index < ARRAY_SIZE(candidates) ? candidates[index].impl : NULL;
}

enum kfec_impl_state kfec_impl_state(unsigned int index)
{
	return states[index];
}

const struct kfec_impl *kfec_impl_current(void)
{
	return READ_ONCE(selected);
}

bool kfec_impl_is_auto(void)
{
	return !READ_ONCE(selected_by_name);
}

void kfec_impl_init(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(candidates); i++)
		if (!candidates[i].supported || candidates[i].supported())
			states[i] = KFEC_IMPL_USABLE;
	kfec_impl_select("auto", NULL);
}

void kfec_impl_disable(unsigned int index)
{
	WRITE_ONCE(states[index], KFEC_IMPL_FAILED);
	if (kfec_impl_current() == candidates[index].impl)
		kfec_impl_select("auto", NULL);
}

static int refuse_name(struct kfec_span name, struct kfec_error *error)
{
	char usable[80] = "";
	unsigned int i;
	int len = 0;

	for (i = 0; i < ARRAY_SIZE(candidates); i++)
		if (states[i] == KFEC_IMPL_USABLE)
			len += scnprintf(usable + len, sizeof(usable) - len, ", %s",
					 candidates[i].impl->name);
	return kfec_refuse(error, "unknown implementation '%.*s': use one of auto%s",
			   kfec_span_shown(name), name.start, usable);
}

static bool suits_auto(unsigned int index)
{
	return states[index] == KFEC_IMPL_USABLE &&
	       !(candidates[index].only_by_name && candidates[index].only_by_name());
}

int kfec_impl_select(const char *name, struct kfec_error *error)
{
	struct kfec_span wanted = kfec_span_of(name);
	const struct kfec_impl *impl;
	unsigned int i;

	for (i = 0; (impl = kfec_impl_at(i)); i++)
		if (kfec_span_is(wanted, impl->name) ||
		    (kfec_span_is(wanted, "auto") && suits_auto(i)))
			break;
	if (!impl)
		return refuse_name(wanted, error);

	if (states[i] != KFEC_IMPL_USABLE) {
		kfec_error_set(error, "implementation %s %s", impl->name,
			       states[i] == KFEC_IMPL_FAILED ? "failed its self-test" :
							       "needs instructions that this CPU lacks");
		return -EOPNOTSUPP;
	}
	WRITE_ONCE(selected, impl);
	WRITE_ONCE(selected_by_name, kfec_span_is(wanted, impl->name));
	return 0;
}
