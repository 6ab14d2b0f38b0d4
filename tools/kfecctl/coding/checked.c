// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>
#include <stdio.h>

#include "coding.h"

/* A range takes about 500 bytes as JSON in memory, and a block can have over a hundred. */
#define RANGES_LISTED	40000

void checked_flush(struct checked_losses *losses, struct failures *failures)
{
	uint64_t blocks = losses->blocks;
	char which[64];

	losses->blocks = 0;
	if (!blocks || !failures_take_line(failures))
		return;
	if (blocks > 1)
		snprintf(which, sizeof(which), "blocks %" PRIu64 "-%" PRIu64 " are", losses->first,
			 losses->first + blocks - 1);
	else
		snprintf(which, sizeof(which), "block %" PRIu64 " is", losses->first);

	if (!losses->len)
		cli_message("%s past repair, at input byte %" PRIu64
			    ": nothing is written, at output byte %" PRIu64,
			    which, losses->in_offset, losses->offset);
	else
		cli_message("%s past repair, from input byte %" PRIu64
			    ": of output bytes %" PRIu64 "-%" PRIu64 ", %" PRIu64
			    " arrived but may be wrong, and %" PRIu64 " are zeros",
			    which, losses->in_offset, losses->offset,
			    losses->offset + losses->len - 1, losses->arrived,
			    losses->len - losses->arrived);
}

static void join_run(struct checked_losses *losses, struct failures *failures,
		     const struct kfec_frame *frame)
{
	bool begins = !(frame->flags & KFEC_FRAME_CONTINUED);

	if (begins && frame->detail != losses->first + losses->blocks)
		checked_flush(losses, failures);
	if (!losses->blocks) {
		losses->first = frame->detail;
		losses->in_offset = frame->in_offset;
		losses->offset = frame->out_offset;
		losses->len = 0;
		losses->arrived = 0;
	}
	losses->blocks += begins;
	losses->len += frame->len;
	losses->arrived += frame->flags & KFEC_FRAME_ARRIVED ? frame->len : 0;
}

static void print_gap(const struct kfec_frame *frame)
{
	uint64_t in = frame->in_offset, out = frame->out_offset;
	char size[32] = "";

	if (frame->detail)
		snprintf(size, sizeof(size), " of %u block%s", frame->detail,
			 frame->detail > 1 ? "s" : "");
	if (frame->len)
		cli_message("there is a gap%s before input byte %" PRIu64
			    ": output bytes %" PRIu64 "-%" PRIu64 " are zeros",
			    size, in, out, out + (uint64_t)frame->len - 1);
	else
		cli_message("there is a gap%s before input byte %" PRIu64
			    ": it is not filled, so offsets are not kept from output byte %" PRIu64 " on",
			    size, in, out);
}

/* Input with no cell at all is for report_cause(), which looks for its code. */
static void print_report(const struct kfec_frame *frame)
{
	char place[80];

	snprintf(place, sizeof(place), "at input byte %" PRIu64 " and output byte %" PRIu64,
		 (uint64_t)frame->in_offset, (uint64_t)frame->out_offset);
	switch (frame->cause) {
	case KFEC_CAUSE_START:
		cli_message("the stream's start is missing: it is joined at block %u, %s",
			    frame->detail, place);
		break;
	case KFEC_CAUSE_GAP:
		print_gap(frame);
		break;
	case KFEC_CAUSE_RESTART:
		cli_message("a restart: another stream takes over with its block %u, %s",
			    frame->detail, place);
		break;
	case KFEC_CAUSE_CUT:
		if (frame->in_offset)
			cli_message("the stream's end is missing: it is cut %s", place);
		else
			cli_message("the input is empty: the stream is cut to nothing");
		break;
	case KFEC_CAUSE_SIZE:
		cli_message("cells of %u bytes are too large, and are left out %s", frame->detail,
			    place);
		break;
	case KFEC_CAUSE_VERSION:
		cli_message("cells of version %u need a later kfec, and are left out %s",
			    frame->detail, place);
		break;
	default:
		break;
	}
}

static void open_entry(struct checked_losses *losses, struct failures *failures,
		       const struct kfec_frame *frame)
{
	bool is_start = frame->cause == KFEC_CAUSE_START;

	losses->entry = NULL;
	if (failures->count > FAILURES_LISTED || losses->ranges >= RANGES_LISTED)
		return;
	losses->entry = json_pack("{s:I s:I s:i s:s s:I s:[]}",
				  "index", is_start ? 0 : (json_int_t)losses->next,
				  "offset", (json_int_t)frame->out_offset, "length", 0,
				  "cause", libkfec_cause_name(frame->cause),
				  "input_offset", (json_int_t)frame->in_offset, "arrived");
	if (is_start || frame->cause == KFEC_CAUSE_GAP)
		json_object_set_new(losses->entry, "blocks", json_integer(frame->detail));
	json_array_append_new(failures->list, losses->entry);
}

static void extend_entry(struct checked_losses *losses, const struct kfec_frame *frame)
{
	json_t *length = json_object_get(losses->entry, "length");

	json_integer_set(length, json_integer_value(length) + (json_int_t)frame->len);
	if (!(frame->flags & KFEC_FRAME_ARRIVED) || !frame->len)
		return;
	json_array_append_new(json_object_get(losses->entry, "arrived"),
			      json_pack("{s:I s:I}", "offset", (json_int_t)frame->out_offset,
					"length", (json_int_t)frame->len));
	losses->ranges++;
}

static void print_loss(struct checked_losses *losses, struct failures *failures,
		       const struct kfec_frame *frame)
{
	bool refused = frame->cause == KFEC_CAUSE_SIZE || frame->cause == KFEC_CAUSE_VERSION;

	if (!frame->cause) {
		join_run(losses, failures, frame);
		return;
	}
	checked_flush(losses, failures);
	/* Each block of such a sender is refused alike. */
	if (!(refused && frame->cause == losses->cause) && failures_take_line(failures))
		print_report(frame);
}

static void add_loss(struct checked_losses *losses, struct failures *failures,
		     const struct kfec_frame *frame)
{
	bool begins = !(frame->flags & KFEC_FRAME_CONTINUED);

	if (!frame->cause || frame->cause == KFEC_CAUSE_START || frame->cause == KFEC_CAUSE_RESTART)
		losses->next = frame->detail;
	failures->count += begins;
	if (!failures->list)
		print_loss(losses, failures, frame);
	else if (begins)
		open_entry(losses, failures, frame);
	if (losses->entry)
		extend_entry(losses, frame);
}

void checked_add(struct checked_losses *losses, struct failures *failures,
		 const struct kfec_frame *frame)
{
	if (frame->status)
		add_loss(losses, failures, frame);
	else
		checked_flush(losses, failures);
	losses->next += frame->cause == KFEC_CAUSE_GAP ? frame->detail : !frame->cause;
	losses->cause = frame->cause;
}
