// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What kfec_rslib must survive: interrupts, reclaim, a lack of memory, and bad arguments. */
#include <linux/sched/mm.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <trace/events/kmem.h>

#include "../smoke/compat.h"
#include "test.h"

#define ROOTS	10
#define LEN	16

/* The example in ISO/IEC 18004, annex I: the QR code of "01234567". */
static const u8 sent[LEN] = {
	0x10, 0x20, 0x0c, 0x56, 0x61, 0x80, 0xec, 0x11, 0xec, 0x11, 0xec, 0x11, 0xec, 0x11, 0xec,
	0x11,
};

static const u16 parity[ROOTS] = { 0xa5, 0x24, 0xd4, 0xc1, 0xed, 0x36, 0xc7, 0x87, 0x2c, 0x55 };

static struct rs_control *create(gfp_t gfp)
{
	return init_rs_gfp(8, 0x11d, 0, 1, ROOTS, gfp);
}

static bool encodes(struct rs_control *control)
{
	u16 par[ROOTS] = {};

	return !encode_rs8(control, (u8 *)sent, LEN, par, 0) && !memcmp(par, parity, sizeof(par));
}

static bool works(struct rs_control *control)
{
	u16 par[ROOTS];
	u8 data[LEN];

	if (!control || !encodes(control))
		return false;
	memcpy(data, sent, sizeof(data));
	memcpy(par, parity, sizeof(par));
	data[3] ^= 0x55;
	par[7] ^= 1;
	return decode_rs8(control, data, par, LEN, NULL, 0, NULL, 0, NULL) == 2 &&
	       !memcmp(data, sent, sizeof(data)) && !memcmp(par, parity, sizeof(par));
}

static bool test_sharing(void)
{
	struct rs_control *first = create(GFP_NOWAIT), *second = create(GFP_KERNEL);
	bool ok = works(first) && works(second) && first->codec == second->codec &&
		  first->codec->users == 2;

	free_rs(second);
	ok = ok && works(first);
	free_rs(first);
	return ok;
}

struct intruder {
	struct hrtimer timer;
	struct rs_control *control;
	unsigned int calls;
	bool failed;
};

static enum hrtimer_restart intrude(struct hrtimer *timer)
{
	struct intruder *intruder = container_of(timer, struct intruder, timer);

	intruder->failed |= !encodes(intruder->control);
	WRITE_ONCE(intruder->calls, intruder->calls + 1);
	hrtimer_forward_now(timer, NSEC_PER_MSEC);
	return HRTIMER_RESTART;
}

/* An interrupt encodes with the handle that a task is using. */
static bool test_nesting(void)
{
	struct intruder intruder = { .control = create(GFP_KERNEL) };
	bool ok = true;

	if (!intruder.control)
		return false;
	hrtimer_setup_on_stack(&intruder.timer, intrude, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	hrtimer_start(&intruder.timer, NSEC_PER_MSEC, HRTIMER_MODE_REL_HARD);
	while (ok && READ_ONCE(intruder.calls) < 200) {
		ok = works(intruder.control);
		cond_resched();
	}
	hrtimer_cancel(&intruder.timer);
	destroy_hrtimer_on_stack(&intruder.timer);
	free_rs(intruder.control);
	return ok && !intruder.failed;
}

struct watch {
	struct task_struct *task;
	gfp_t seen;
};

static void on_kmalloc(void *data, unsigned long site, const void *memory, size_t asked,
		       size_t given, gfp_t gfp, int node)
{
	struct watch *watch = data;

	if (in_task() && current == watch->task)
		watch->seen |= current_gfp_context(gfp);
}

/* Only a kernel with tracepoints shows the flags of each allocation. */
static bool keeps_to(gfp_t gfp)
{
	const gfp_t powers = __GFP_IO | __GFP_FS | __GFP_DIRECT_RECLAIM;
	struct watch watch = { current };
	const bool watched = !register_trace_kmalloc(on_kmalloc, &watch);
	struct rs_control *control = create(gfp);
	bool ok;

	if (watched) {
		unregister_trace_kmalloc(on_kmalloc, &watch);
		tracepoint_synchronize_unregister();
	}
	ok = works(control) && (!watched || (watch.seen & powers) == (gfp & powers));
	free_rs(control);
	return ok;
}

static bool test_flags(void)
{
	return keeps_to(GFP_KERNEL) && keeps_to(GFP_NOFS) && keeps_to(GFP_NOIO) &&
	       keeps_to(GFP_NOWAIT) && keeps_to(GFP_ATOMIC);
}

/* Fails each allocation in turn. Some must refuse the handle, and some only slow it down. */
static bool test_faults(void)
{
	unsigned int refused = 0, survived = 0;
#ifdef CONFIG_FAULT_INJECTION
	struct rs_control *control;
	unsigned int nth;
	bool hit, ok;

	for (nth = 1, hit = true; hit; nth++) {
		WRITE_ONCE(current->fail_nth, nth);
		control = create(GFP_KERNEL | __GFP_NOWARN);
		hit = !xchg(&current->fail_nth, 0);
		ok = control ? works(control) : hit;
		refused += !control;
		survived += control && hit;
		free_rs(control);
		if (!ok)
			return false;
	}
#endif
	return refused && survived;
}

/* With each of these, rslib would crash or overrun an array. */
static bool test_refusals(void)
{
	int beyond = LEN + ROOTS, many[ROOTS + 1] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 };
	struct rs_control *rs = create(GFP_KERNEL), *bare = init_rs(8, 0x11d, 0, 1, 0);
	u16 par[ROOTS] = { 1 }, syndromes[ROOTS] = { 256 };
	u8 data[LEN] = {};
	bool ok;

	ok = rs && bare && !encode_rs8(bare, data, LEN, par, 0) &&
	     !init_rs(8, 0, 0, 1, 2) && !init_rs(32, 0x11d, 0, 1, 2) &&
	     decode_rs8(rs, data, par, 0, NULL, 0, NULL, 0, NULL) == -ERANGE &&
	     decode_rs8(rs, data, par, 256 - ROOTS, NULL, 0, NULL, 0, NULL) == -ERANGE &&
	     decode_rs8(rs, data, par, LEN, NULL, 1, &beyond, 0, NULL) == -EBADMSG &&
	     decode_rs8(rs, data, par, LEN, NULL, 1, NULL, 0, NULL) == -EBADMSG &&
	     decode_rs8(rs, data, par, LEN, NULL, -1, many, 0, NULL) == -EBADMSG &&
	     decode_rs8(rs, data, par, LEN, NULL, ROOTS + 1, many, 0, NULL) == -EBADMSG &&
	     decode_rs8(rs, data, par, LEN, syndromes, 0, NULL, 0, NULL) == -EBADMSG &&
	     par[0] == 1 && !memchr_inv(data, 0, sizeof(data));
	free_rs(bare);
	free_rs(rs);
	return ok;
}

int rslib_test_run(const char *name)
{
	static const struct {
		const char *name;
		bool (*passes)(void);
	} tests[] = {
		{ "sharing", test_sharing }, { "nesting", test_nesting }, { "flags", test_flags },
		{ "faults", test_faults }, { "refusals", test_refusals },
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(tests); i++)
		if (!strcmp(name, tests[i].name))
			return tests[i].passes() ? 0 : -EPROTO;
	return -ENOENT;
}
