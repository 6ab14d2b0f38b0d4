/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What differs between the kernels that the test module builds against. */
#ifndef KFEC_TEST_COMPAT_H
#define KFEC_TEST_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
#define hrtimer_setup_on_stack kfec_test_hrtimer_setup_on_stack
static inline void hrtimer_setup_on_stack(struct hrtimer *timer,
					  enum hrtimer_restart (*function)(struct hrtimer *timer),
					  clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init_on_stack(timer, clock, mode);
	timer->function = function;
}
#endif

#endif /* KFEC_TEST_COMPAT_H */
