// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "cli.h"
#include "output.h"
#include "progress.h"
#include "report.h"

void report_begin(struct report *report, bool json)
{
	report->failures = json ? json_array() : NULL;
	report->shares_terminal = isatty(report->out->fd);
	/* Only whole lines of output leave a place for the progress line. */
	report->live = !json && (!report->shares_terminal || report->form == FRAMES_JSONL);
	report->started = progress_now();
}

static void show_progress(struct report *report)
{
	const struct kfec_totals *totals = libkfec_stream_totals(report->fec);
	double done = (double)report->in->bytes;
	char share[16] = "", position[48];

	if (report->in->size >= report->in->bytes && report->in->size)
		snprintf(share, sizeof(share), " (%.0f%%)", 100 * done / (double)report->in->size);
	if (report->searching) {
		snprintf(position, sizeof(position), "%.2f MB%s", done / 1e6, share);
		reception_show(&report->reception, report->fec, position);
		return;
	}
	progress_show("%.1f MB%s, %.1f MB/s, %" PRIu64 " blocks, %" PRIu64 " corrected, %" PRIu64
		      " failed", done / 1e6, share, done / 1e6 / (progress_now() - report->started),
		      (uint64_t)totals->blocks, (uint64_t)totals->corrected,
		      (uint64_t)totals->failed);
}

void report_progress(struct report *report)
{
	if (report->live && progress_due())
		show_progress(report);
}

void report_before_read(struct report *report)
{
	report->reception.locked = libkfec_stream_totals(report->fec)->locked;
	if (report->live && report->searching && progress_stalled(report->in->fd))
		show_progress(report);
}

void report_before_write(const struct report *report)
{
	if (report->shares_terminal)
		progress_clear();
}

static void list_block(struct report *report, const struct kfec_frame *frame)
{
	uint32_t frame_bytes = libkfec_info(report->fec)->frame_data_bytes;
	json_int_t offset = (json_int_t)frame->out_offset, len = (json_int_t)frame->len;
	json_int_t index = frame_bytes ? offset / frame_bytes : 0;

	if (report->failures)
		json_array_append_new(report->failures, json_pack("{s:I s:I s:I}", "index", index,
								  "offset", offset, "length", len));
	else
		cli_message("block %lld is uncorrectable: output bytes %lld-%lld are as received",
			    index, offset, offset + len - 1);
}

/* A frame that was found is known by its place in the input: it may have no output. */
static void list_found_frame(struct report *report, const struct kfec_frame *frame)
{
	json_int_t index = (json_int_t)report->n_frames, at = (json_int_t)frame->in_offset;
	bool kept = frame->len && report->form != FRAMES_KISS;

	if (report->failures)
		json_array_append_new(report->failures,
				      json_pack("{s:I s:I s:I s:I}", "index", index,
						"offset", (json_int_t)frame->out_offset,
						"length", (json_int_t)frame->len,
						"input_offset", at));
	else
		cli_message("frame %lld, at value %lld of the input, is uncorrectable and %s",
			    index, at, kept ? "marked as such" : "left out");
}

static void list_failure(struct report *report, const struct kfec_frame *frame)
{
	if (++report->n_failures <= FAILURES_LISTED)
		(report->searching ? list_found_frame : list_block)(report, frame);
	else if (report->n_failures == FAILURES_LISTED + 1 && !report->failures)
		cli_message("further uncorrectable blocks are counted but not listed");
}

void report_frame(struct report *report, const struct kfec_frame *frame)
{
	if (frame->status)
		list_failure(report, frame);
	report->n_frames++;
}

static json_t *summarise(const struct report *report, const struct kfec_totals *totals)
{
	return json_pack("{s:s s:s s:s s:I s:I s:I s:I s:I s:I s:I s:I s:o s:b}",
			 "engine", libkfec_engine_name(report->fec),
			 "implementation", libkfec_implementation(report->fec),
			 "spec", libkfec_info(report->fec)->spec,
			 "blocks", (json_int_t)totals->blocks,
			 "corrected", (json_int_t)totals->corrected,
			 "failed", (json_int_t)totals->failed,
			 "unverified", (json_int_t)totals->unverified,
			 "bytes_in", (json_int_t)report->in->bytes,
			 "bytes_out", (json_int_t)report->out->bytes,
			 "padding", (json_int_t)totals->padding,
			 "skipped", (json_int_t)totals->skipped,
			 "failures", report->failures,
			 "failures_cut", report->n_failures > FAILURES_LISTED);
}

static void add_cells(json_t *summary, const struct kfec_totals *totals)
{
	json_object_update_new(summary, json_pack("{s:I s:I s:I}",
						  "cells", (json_int_t)totals->cells,
						  "lost", (json_int_t)totals->lost,
						  "misinserted", (json_int_t)totals->misinserted));
}

/* Says why the output is longer or shorter than the data. */
static void print_length_notes(const struct kfec_totals *totals)
{
	if (totals->padding)
		cli_message("padded the last block with %" PRIu64
			    " zero bytes, which decoding will keep", (uint64_t)totals->padding);
	if (totals->skipped && totals->blocks)
		cli_message("skipped %" PRIu64
			    " bytes that belong to no whole block, such as a partial first one",
			    (uint64_t)totals->skipped);
}

static void print_counts(const struct kfec_totals *totals)
{
	char cells[96] = "", listed[64] = "", caveat[96] = "";

	if (totals->lost || totals->misinserted)
		snprintf(cells, sizeof(cells), ", cells lost %" PRIu64 ", misinserted %" PRIu64,
			 (uint64_t)totals->lost, (uint64_t)totals->misinserted);
	if (totals->listed)
		snprintf(listed, sizeof(listed), ", restored by list decoding %" PRIu64,
			 (uint64_t)totals->listed);
	if (totals->unverified)
		snprintf(caveat, sizeof(caveat),
			 ", unverified %" PRIu64 " (the decoder could not check them for errors)",
			 (uint64_t)totals->unverified);
	if (totals->corrected || totals->failed || *cells || *listed || *caveat)
		cli_message("blocks %" PRIu64 "%s, symbols corrected %" PRIu64 ", failed %" PRIu64
			    "%s%s", (uint64_t)totals->blocks, cells, (uint64_t)totals->corrected,
			    (uint64_t)totals->failed, listed, caveat);
}

static json_t *describe(const struct report *report, const struct kfec_totals *totals)
{
	json_t *summary = summarise(report, totals);

	if (libkfec_info(report->fec)->flags & KFEC_CODE_CELLS)
		add_cells(summary, totals);
	if (libkfec_info(report->fec)->flags & KFEC_CODE_LIST)
		json_object_set_new(summary, "listed", json_integer(totals->listed));
	if (report->searching)
		reception_describe(&report->reception, report->fec, summary);
	return summary;
}

void report_end(struct report *report)
{
	const struct kfec_totals *totals = libkfec_stream_totals(report->fec);

	if (report->failures) {
		output_set_summary(describe(report, totals));
	} else if (report->searching) {
		reception_print(&report->reception, report->fec);
	} else {
		print_length_notes(totals);
		print_counts(totals);
	}
}
