/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_SCHED_SIGNAL_H
#define KFEC_SHIM_LINUX_SCHED_SIGNAL_H

/* A process is preempted and killed without its help. */
#define cond_resched()			do { } while (0)
#define fatal_signal_pending(task)	false

#endif
