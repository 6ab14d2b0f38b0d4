// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Runs a function from interrupts, and from inside other users' FPU sections. */
#include <linux/completion.h>
#include <linux/export.h>
#include <linux/irqflags.h>
#include <linux/random.h>

#include "compat.h"
#include "places.h"

#ifdef CONFIG_X86
#include <asm/fpu/api.h>
#include <asm/simd.h>
#endif

const char *const kfec_test_place_names[N_PLACES] = {
	[PLACE_TASK] = "task",
	[PLACE_IRQS_OFF] = "interrupts off",
	[PLACE_SOFTIRQ] = "softirq",
	[PLACE_HARDIRQ] = "hard interrupt",
	[PLACE_FPU_SECTION] = "FPU section",
	[PLACE_HARDIRQ_IN_FPU_SECTION] = "interrupt of an FPU section",
};
EXPORT_SYMBOL_GPL(kfec_test_place_names);

struct visit {
	enum place place;
	int (*errand)(void *data);
	void *data;
	int result;
	const char *fault;
	struct hrtimer timer;
	struct completion done;
};

static enum hrtimer_restart on_interrupt(struct hrtimer *timer)
{
	struct visit *visit = container_of(timer, struct visit, timer);

	if (visit->place == PLACE_SOFTIRQ ? !in_serving_softirq() : !in_hardirq())
		visit->fault = "the timer fired somewhere else";
	visit->result = visit->errand(visit->data);
	complete(&visit->done);
	return HRTIMER_NORESTART;
}

static void from_interrupt(struct visit *visit, enum hrtimer_mode mode)
{
	init_completion(&visit->done);
	hrtimer_setup_on_stack(&visit->timer, on_interrupt, CLOCK_MONOTONIC, mode);
	hrtimer_start(&visit->timer, 10 * NSEC_PER_USEC, mode);
	if (mode & HRTIMER_MODE_PINNED) {
		/* The interrupt must arrive on top of the caller. */
		while (!completion_done(&visit->done))
			cpu_relax();
	} else {
		wait_for_completion(&visit->done);
	}
	hrtimer_cancel(&visit->timer);
	destroy_hrtimer_on_stack(&visit->timer);
}

static void in_fpu_section(struct visit *visit)
{
#ifdef CONFIG_X86
	u8 before[32], after[32];

	get_random_bytes(before, sizeof(before));
	kernel_fpu_begin();
	if (may_use_simd())
		visit->fault = "SIMD is still allowed";
	/* Any compiled vector code uses these two registers. */
	asm volatile("movdqu (%0), %%xmm0; movdqu 16(%0), %%xmm1" : : "r" (before) : "memory");
	if (visit->place == PLACE_HARDIRQ_IN_FPU_SECTION)
		from_interrupt(visit, HRTIMER_MODE_REL_PINNED_HARD);
	else
		visit->result = visit->errand(visit->data);
	asm volatile("movdqu %%xmm0, (%0); movdqu %%xmm1, 16(%0)" : : "r" (after) : "memory");
	kernel_fpu_end();
	if (memcmp(before, after, sizeof(before)))
		visit->fault = "the vector registers changed";
#endif
}

int kfec_test_run_in(enum place place, int (*errand)(void *data), void *data)
{
	struct visit visit = { place, errand, data, .result = -EOPNOTSUPP };
	unsigned long flags;

	switch (place) {
	case PLACE_TASK:
		return errand(data);
	case PLACE_IRQS_OFF:
		local_irq_save(flags);
		visit.result = errand(data);
		if (!irqs_disabled())
			visit.fault = "interrupts came back on";
		local_irq_restore(flags);
		break;
	case PLACE_SOFTIRQ:
		from_interrupt(&visit, HRTIMER_MODE_REL_SOFT);
		break;
	case PLACE_HARDIRQ:
		from_interrupt(&visit, HRTIMER_MODE_REL_HARD);
		break;
	default:
		in_fpu_section(&visit);
	}
	if (!visit.fault)
		return visit.result;
	pr_err("kfec_test: %s: %s\n", kfec_test_place_names[place], visit.fault);
	return -ENOTRECOVERABLE;
}
EXPORT_SYMBOL_GPL(kfec_test_run_in);
