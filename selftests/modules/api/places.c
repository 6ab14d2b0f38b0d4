// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Runs a function from interrupts, and from inside other users' FPU sections. */
#include <linux/completion.h>
#include <linux/hrtimer.h>
#include <linux/irqflags.h>
#include <linux/preempt.h>

#include "compat.h"
#include "places.h"

#if HAVE_FPU_SECTIONS
#include <asm/fpu/api.h>
#include <asm/simd.h>
#endif

struct interrupt {
	struct hrtimer timer;
	struct completion done;
	const struct errand *errand;
	bool soft;
};

void place_task(const struct errand *errand)
{
	errand->run(errand->t, errand->data);
}

void place_irqs_off(const struct errand *errand)
{
	unsigned long flags;

	local_irq_save(flags);
	place_task(errand);
	expect(errand->t, irqs_disabled());
	local_irq_restore(flags);
}

static enum hrtimer_restart on_interrupt(struct hrtimer *timer)
{
	struct interrupt *irq = container_of(timer, struct interrupt, timer);

	expect(irq->errand->t, irq->soft ? in_serving_softirq() : in_hardirq());
	place_task(irq->errand);
	complete(&irq->done);
	return HRTIMER_NORESTART;
}

/* With @spin, the interrupt arrives on top of the caller. */
static void from_interrupt(const struct errand *errand, enum hrtimer_mode mode, bool spin)
{
	struct interrupt irq = { .errand = errand, .soft = mode & HRTIMER_MODE_SOFT };

	init_completion(&irq.done);
	hrtimer_setup_on_stack(&irq.timer, on_interrupt, CLOCK_MONOTONIC, mode);
	hrtimer_start(&irq.timer, 10 * NSEC_PER_USEC, mode);
	if (spin) {
		while (!completion_done(&irq.done))
			cpu_relax();
	} else {
		wait_for_completion(&irq.done);
	}
	hrtimer_cancel(&irq.timer);
	destroy_hrtimer_on_stack(&irq.timer);
}

void place_softirq(const struct errand *errand)
{
	from_interrupt(errand, HRTIMER_MODE_REL_SOFT, false);
}

void place_hardirq(const struct errand *errand)
{
	from_interrupt(errand, HRTIMER_MODE_REL_HARD, false);
}

#if HAVE_FPU_SECTIONS
static void in_fpu_section(const struct errand *errand, bool interrupted)
{
	u8 before[32], after[32];

	prandom_bytes_state(&errand->t->random, before, sizeof(before));
	kernel_fpu_begin();
	expect(errand->t, !may_use_simd());
	/* Any compiled vector code uses these two registers. */
	asm volatile("movdqu (%0), %%xmm0; movdqu 16(%0), %%xmm1" : : "r" (before) : "memory");
	if (interrupted)
		from_interrupt(errand, HRTIMER_MODE_REL_PINNED_HARD, true);
	else
		place_task(errand);
	asm volatile("movdqu %%xmm0, (%0); movdqu %%xmm1, 16(%0)" : : "r" (after) : "memory");
	kernel_fpu_end();
	expect(errand->t, !memcmp(before, after, sizeof(before)));
}

void place_fpu_section(const struct errand *errand)
{
	in_fpu_section(errand, false);
}

void place_hardirq_in_fpu_section(const struct errand *errand)
{
	in_fpu_section(errand, true);
}
#endif
