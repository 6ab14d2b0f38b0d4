// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfec through libkfec: today's two engines, and the user engine of an earlier release. */
#include <dlfcn.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "core/impl.h"

#include "bench.h"

void user_engine(struct runner *runner)
{
	runner->name = "user engine";
	runner->run = race_run_libkfec;
	runner->state = row_code("user", runner->work->info.spec);
}

void kernel_engine(struct runner *runner)
{
	runner->name = "kernel engine";
	runner->run = race_run_libkfec;
	runner->state = row_code("kernel", runner->work->info.spec);
}

/* The 256-bit counterpart of the selected implementation, or NULL. */
static const char *narrower_name(void)
{
	enum kfec_isa isa = kfec_impl_current()->isa;

	return isa == KFEC_ISA_GFNI512 ? "gfni" : isa == KFEC_ISA_AVX512 ? "avx2" : NULL;
}

bool has_narrower_vectors(void)
{
	return narrower_name();
}

static int run_narrower(struct workload *work, void *code)
{
	const char *selected = kfec_impl_current()->name;
	struct kfec_error error;
	int status;

	if (kfec_impl_select(narrower_name(), &error))
		return cli_fail(CLI_SYSTEM, "%s", error.text);
	status = workload_run(work, code);
	kfec_impl_select(selected, NULL);
	return status;
}

void narrower_vectors(struct runner *runner)
{
	user_engine(runner);
	runner->name = narrower_name();
	runner->run = run_narrower;
}

/* A handle, with the calls of its own library that go the workload's way. */
struct coder {
	struct libkfec *code;
	typeof(libkfec_encode) *stream;
	typeof(libkfec_encode_words) *words;
};

static int run_stream(struct workload *work, void *state)
{
	const struct coder *coder = state;

	if (coder->stream(coder->code, work->in.bytes, work->in.len, work->out.bytes,
			  &work->out.len))
		return cli_fail(CLI_DAMAGED, "a stream of %s failed", work->info.spec);
	return CLI_OK;
}

/* For symbols of one byte. */
static int run_words(struct workload *work, void *state)
{
	size_t k = work->info.data_symbols, n = k + work->info.parity_symbols;
	bool decode = work->direction == KFEC_DECODE;
	const uint8_t *in = work->in.bytes;
	uint8_t *out = work->out.bytes, parity[UINT8_MAX];
	const struct coder *coder = state;

	while (in < work->in.bytes + work->in.len) {
		struct libkfec_word word = {
			.data = memcpy(out, in, k),
			.parity = decode ? memcpy(parity, in + k, n - k) : out + k,
			.len = k,
		};

		if (coder->words(coder->code, &word, 1))
			return cli_fail(CLI_DAMAGED, "a word of %s failed", work->info.spec);
		in += decode ? n : k;
		out += decode ? k : n;
	}
	return CLI_OK;
}

void user_word(struct runner *runner)
{
	struct coder *coder = row_alloc(sizeof(*coder));

	user_engine(runner);
	coder->code = runner->state;
	coder->words = runner->work->direction == KFEC_DECODE ? libkfec_decode_words :
								libkfec_encode_words;
	runner->run = run_words;
	runner->state = coder;
}

/* This program exports nothing, so the release's library calls only its own code. */
static void *release_symbol(const char *name)
{
	const char *path = getenv("KFEC_RELEASE");
	void *library = path ? dlopen(path, RTLD_NOW) : NULL;
	void *symbol = library ? dlsym(library, name) : NULL;

	if (!symbol)
		errx(CLI_SYSTEM, "KFEC_RELEASE must name a libkfec.so: %s", dlerror() ?: "not set");
	return symbol;
}

#define RELEASE(call)	((typeof(call) *)release_symbol(#call))

static void release_close(void *code)
{
	RELEASE(libkfec_close)(code);
}

void release_stream(struct runner *runner)
{
	bool decode = runner->work->direction == KFEC_DECODE;
	struct coder *coder = row_alloc(sizeof(*coder));
	struct kfec_error error;

	if (RELEASE(libkfec_open)(&coder->code, LIBKFEC_ENGINE_USER, runner->work->info.spec,
				  &error))
		errx(CLI_SYSTEM, "the release: %s", error.text);
	row_keep(coder->code, release_close);
	coder->stream = decode ? RELEASE(libkfec_decode) : RELEASE(libkfec_encode);
	coder->words = decode ? RELEASE(libkfec_decode_words) : RELEASE(libkfec_encode_words);
	runner->name = "release 1.0.0";
	runner->run = run_stream;
	runner->state = coder;
}

void release_word(struct runner *runner)
{
	release_stream(runner);
	runner->run = run_words;
}
