// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl encode and decode: a stream from one file to another, in bounded memory. */
#include <stdlib.h>

#include "command.h"
#include "engine_choice.h"
#include "erasures.h"
#include "report.h"

/* Enough that most chunks of input need one push and one write. */
#define OUT_BYTES	(2 * FORMAT_CHUNK_MAX + 4096)
#define FRAMES		1024

struct job {
	uint8_t buffer[OUT_BYTES];
	struct kfec_frame frames[FRAMES];
	struct libkfec *fec;
	struct file in, out;
	struct format_reader *reader;
	struct format_writer *writer;
	struct frames_writer wrapper;
	struct erasures erasures;
	struct report report;
};

static int create_formats(struct job *job, const struct options *options, bool decoding)
{
	const struct kfec_code_info *info = libkfec_info(job->fec);
	const struct format_options data = { .format = FORMAT_BITS };
	struct format_options coded = {
		.symbol_bits = info->symbol_bits,
		.soft = decoding && (info->flags & KFEC_CODE_SOFT),
		.invert = options->value[OPTION_INVERT],
	};
	int status = CLI_OK;

	coded.format = coded.soft ? FORMAT_S8 : FORMAT_BITS;
	if (options->value[OPTION_FORMAT])
		status = format_parse("--format", options->value[OPTION_FORMAT], &coded.format);
	if (!status)
		status = format_reader_create(&job->reader, &job->in, decoding ? &coded : &data);
	return status ?: format_writer_create(&job->writer, &job->out, decoding ? &data : &coded);
}

static int start_stream(struct job *job, const struct options *options,
			enum kfec_direction direction)
{
	const struct kfec_code_info *info = libkfec_info(job->fec);
	struct report *report = &job->report;
	unsigned int flags = 0;
	int err;

	*report = (struct report){
		.fec = job->fec,
		.in = &job->in,
		.out = &job->out,
		.searching = direction == KFEC_DECODE && info->flags & KFEC_CODE_SEARCHES,
	};
	if (options->value[OPTION_OUTPUT]) {
		int status = frames_parse_form(options->value[OPTION_OUTPUT], info, &report->form);

		if (status)
			return status;
	}
	job->wrapper = (struct frames_writer){ .form = report->form, .file = &job->out };

	if (direction == KFEC_DECODE && !report->searching)
		flags |= KFEC_STREAM_FAILED_ONLY;
	if (report->form == FRAMES_CADU)
		flags |= KFEC_STREAM_WHOLE_FRAMES;
	/* Only a large push spreads, so the small reads of a live pipe never wait for a worker. */
	libkfec_set_spread(job->fec, true);
	err = libkfec_stream_start(job->fec, direction, flags);
	return err ? cli_fail(cli_status_of(err), "%s", libkfec_error(job->fec)) : CLI_OK;
}

/* OUT is opened last, so that a mistake in anything else leaves it as it was. */
static int prepare(struct job *job, const struct options *options, enum kfec_direction direction)
{
	const char *out_path = options->words[1];
	uint64_t total;
	int status;

	if (!options->value[OPTION_CODE])
		return cli_fail(CLI_USAGE, "%s needs --code SPEC, such as --code rs-255-223",
				options->command);

	status = engine_open(options, options->value[OPTION_CODE], &job->fec);
	if (!status)
		status = start_stream(job, options, direction);
	if (!status)
		status = create_formats(job, options, direction == KFEC_DECODE);
	if (!status)
		status = file_open_input(&job->in, options->words[0]);
	if (!status)
		status = erasures_load(&job->erasures, options, libkfec_info(job->fec), &job->in,
				       out_path);
	if (!status && format_reader_total(job->reader, &total))
		status = erasures_check(&job->erasures, total);
	return status ?: file_open_output(&job->out, out_path, &job->in);
}

static int deliver(struct job *job, size_t len, size_t n_frames)
{
	for (size_t i = 0; i < n_frames; i++)
		report_frame(&job->report, &job->frames[i]);
	if (n_frames)
		report_before_write(&job->report);

	if (job->wrapper.form == FRAMES_KISS || job->wrapper.form == FRAMES_JSONL)
		return frames_write(&job->wrapper, job->buffer, len, job->frames, n_frames);
	return format_write(job->writer, job->buffer, len);
}

/* Writes all that @chunk yields, so that nothing waits on the next read. */
static int push_chunk(struct job *job, const struct format_chunk *chunk)
{
	struct libkfec_io io = {
		.in = chunk->data,
		.marks = chunk->marks,
		.in_len = chunk->len,
		.finish = !chunk->len,
	};
	int ret, status;

	do {
		io.out = job->buffer;
		io.out_len = OUT_BYTES;
		io.frames = job->frames;
		io.frames_len = FRAMES;
		ret = libkfec_stream_push(job->fec, &io);
		status = deliver(job, OUT_BYTES - io.out_len, FRAMES - io.frames_len);
		report_progress(&job->report);
	} while (!status && !ret && (io.in_len || io.finish || !io.out_len || !io.frames_len));

	if (!status && ret < 0)
		return cli_fail(cli_status_of(ret), "%s: %s", job->in.name,
				libkfec_error(job->fec));
	return status;
}

static int pump(struct job *job)
{
	struct format_chunk chunk;
	int status;

	do {
		report_before_read(&job->report);
		status = format_read(job->reader, &chunk);
		if (!status && !chunk.len)
			status = erasures_check(&job->erasures, job->erasures.passed);
		if (status)
			return status;
		erasures_apply(&job->erasures, &chunk);
		status = push_chunk(job, &chunk);
	} while (!status && chunk.len);
	return status;
}

static int judge(const struct job *job)
{
	const struct kfec_totals *totals = libkfec_stream_totals(job->fec);

	if (job->report.searching && reception_judge(job->fec, job->in.name))
		return CLI_DAMAGED;
	if (totals->skipped && !totals->blocks)
		return cli_fail(CLI_DAMAGED,
				"%s: found no block in %llu bytes, so there is no output: is the code right?",
				job->in.name, (unsigned long long)totals->bytes_in);
	return totals->failed ? CLI_DAMAGED : CLI_OK;
}

static int run(struct job *job, const struct options *options)
{
	int status;

	report_begin(&job->report, options->value[OPTION_JSON]);
	status = pump(job);
	if (status != CLI_SYSTEM)
		status = format_writer_finish(job->writer) ?: status;
	status = file_close(&job->out) ?: status;
	report_end(&job->report);
	return status ?: judge(job);
}

static int transcode(const struct options *options, enum kfec_direction direction)
{
	struct job *job = calloc(1, sizeof(*job));
	int status;

	if (!job)
		return cli_fail(CLI_SYSTEM, "out of memory");

	status = prepare(job, options, direction) ?: run(job, options);

	frames_free(&job->wrapper);
	erasures_free(&job->erasures);
	format_writer_destroy(job->writer);
	format_reader_destroy(job->reader);
	file_close(&job->in);
	libkfec_close(job->fec);
	free(job);
	return status;
}

static int encode(const struct options *options)
{
	return transcode(options, KFEC_ENCODE);
}

static int decode(const struct options *options)
{
	return transcode(options, KFEC_DECODE);
}

#define SHARED_HELP \
	"IN and OUT default to the standard streams, as does '-'.\n\n" \
	"  --code SPEC           the code: see kfecctl list and kfecctl show\n" \
	"  --engine kernel|user  where it runs (also KFEC_ENGINE; default kernel)\n" \
	"  --json                the summary as one JSON object on standard error\n" \
	"  --format FORMAT       the coded side: bits (packed), hex (the same, as text),\n" \
	"                        or a soft value for each bit: s8, u8, f32,\n" \
	"                        u3 (0 to 7) or u1 (0 or 1)\n"

const struct command command_encode = {
	.name = "encode",
	.usage = "encode --code SPEC [OPTION...] [IN [OUT]]",
	.summary = "protect data with a code",
	.help = "Protects data with a code. The format is bits unless you choose another.\n"
		SHARED_HELP "\n"
		"Examples:\n"
		"  kfecctl encode --code rs-255-223 photo.jpg photo.fec\n"
		"  printf 'kfec-rs!' | kfecctl encode --code rs:n=12,k=8 --format hex\n"
		"  kfecctl encode --code conv:rate=3/4 --format s8 message.txt message.s8\n"
		"  kfecctl encode --code ccsds:depth=5 frames.bin downlink.bits\n",
	.options = TAKES(CODE) | TAKES(FORMAT),
	.max_words = 2,
	.run = encode,
};

const struct command command_decode = {
	.name = "decode",
	.usage = "decode --code SPEC [OPTION...] [IN [OUT]]",
	.summary = "repair coded data and write the data",
	.help = "Repairs coded data. The format is s8 for a decoder of soft values, else bits.\n"
		"A block past repair is written as received, and the exit status is 1.\n"
		"A radio chain finds its frames unaided, and shows lock and error rate live.\n"
		SHARED_HELP
		"  --output FORM         a radio chain's frames: data (the default), cadu (for\n"
		"                        SatDump), kiss (for gr-satellites) or jsonl\n"
		"  --invert              flip the polarity of the input\n"
		"  --erasures LIST       symbols known to be bad, by offset in the input from 0\n"
		"  --erasures-file FILE  the same from a file\n\n"
		"Examples:\n"
		"  kfecctl decode --code rs-255-223 photo.fec restored.jpg\n"
		"  kfecctl decode --code rs-255-223 --erasures 3,17,40-47 photo.fec restored.jpg\n"
		"  demodulator | kfecctl decode --code conv --format f32 --json > data.bin\n"
		"  kfecctl decode --code meteor-lrpt:diff=1 --output cadu pass.s8 pass.cadu\n"
		"  demodulator | kfecctl decode --code ax100 --format f32 --output kiss > pass.kss\n"
		"  demodulator | kfecctl decode --code dvb-s:rate=auto --format u8 > video.ts\n",
	.options = TAKES(CODE) | TAKES(FORMAT) | TAKES(INVERT) | TAKES(ERASURES) |
		   TAKES(ERASURES_FILE) | TAKES(OUTPUT),
	.max_words = 2,
	.run = decode,
};
