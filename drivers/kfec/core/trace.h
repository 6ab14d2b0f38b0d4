/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The pipeline's tracepoints. A queue's number and a job's tell jobs apart. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM kfec

#if !defined(KFEC_CORE_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define KFEC_CORE_TRACE_H

#include <linux/tracepoint.h>

DECLARE_EVENT_CLASS
(kfec_job,
	TP_PROTO(u32 queue, u32 job, size_t first, size_t count, int status),
	TP_ARGS(queue, job, first, count, status),
	TP_STRUCT__entry(__field(u32, queue) __field(u32, job) __field(size_t, first)
			 __field(size_t, count) __field(int, status)),
	TP_fast_assign(__entry->queue = queue; __entry->job = job; __entry->first = first;
		       __entry->count = count; __entry->status = status;),
	TP_printk("queue=%u job=%u first=%zu count=%zu status=%d", __entry->queue, __entry->job,
		  __entry->first, __entry->count, __entry->status)
);

DEFINE_EVENT(kfec_job, kfec_submit,
	     TP_PROTO(u32 queue, u32 job, size_t first, size_t count, int status),
	     TP_ARGS(queue, job, first, count, status));
DEFINE_EVENT(kfec_job, kfec_piece_start,
	     TP_PROTO(u32 queue, u32 job, size_t first, size_t count, int status),
	     TP_ARGS(queue, job, first, count, status));
DEFINE_EVENT(kfec_job, kfec_piece_end,
	     TP_PROTO(u32 queue, u32 job, size_t first, size_t count, int status),
	     TP_ARGS(queue, job, first, count, status));
DEFINE_EVENT(kfec_job, kfec_deliver,
	     TP_PROTO(u32 queue, u32 job, size_t first, size_t count, int status),
	     TP_ARGS(queue, job, first, count, status));

DECLARE_EVENT_CLASS
(kfec_stage,
	TP_PROTO(u32 queue, unsigned int stage, u64 bytes_in, u64 bytes_out),
	TP_ARGS(queue, stage, bytes_in, bytes_out),
	TP_STRUCT__entry(__field(u32, queue) __field(unsigned int, stage) __field(u64, bytes_in)
			 __field(u64, bytes_out)),
	TP_fast_assign(__entry->queue = queue; __entry->stage = stage;
		       __entry->bytes_in = bytes_in; __entry->bytes_out = bytes_out;),
	TP_printk("queue=%u stage=%u bytes_in=%llu bytes_out=%llu", __entry->queue,
		  __entry->stage, __entry->bytes_in, __entry->bytes_out)
);

DEFINE_EVENT(kfec_stage, kfec_stage_start,
	     TP_PROTO(u32 queue, unsigned int stage, u64 bytes_in, u64 bytes_out),
	     TP_ARGS(queue, stage, bytes_in, bytes_out));
DEFINE_EVENT(kfec_stage, kfec_stage_end,
	     TP_PROTO(u32 queue, unsigned int stage, u64 bytes_in, u64 bytes_out),
	     TP_ARGS(queue, stage, bytes_in, bytes_out));

#endif /* KFEC_CORE_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH core
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
