// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Compares implementations with the scalar one, or times them beside it. */
#include <err.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "checkasm.h"
#include "core/registry.h"

#define BENCH_RUNS	3

static const struct check *const families[] = {
	gf_checks, rs_word_checks, rs_lane_checks, rs_list_checks, conv_checks, stream_checks,
};

static struct trial ours, scalar;
static unsigned int n_results;
static bool bench;

static void name_crash(int number)
{
	static const char text[] = "# crashed in: ";

	if (write(STDOUT_FILENO, text, sizeof(text) - 1) > 0 &&
	    write(STDOUT_FILENO, ours.about, strlen(ours.about)) >= 0 &&
	    write(STDOUT_FILENO, "\n", 1) > 0)
		signal(number, SIG_DFL);
	else
		_exit(1);
}

/* Adds the least time of its runs to @ns. Returns false after a stray write. */
static bool run(struct trial *t, const struct kfec_impl *impl, const struct check *check,
		unsigned int number, long long *ns)
{
	long long least = LLONG_MAX;

	for (int i = 0; i < (bench ? BENCH_RUNS : 1); i++) {
		trial_begin(t, impl, number);
		check->run(t);
		least = min(least, t->ns);
		if (!trial_end(t)) {
			printf("# case %u, %s: %s wrote outside a buffer\n", number, t->about,
			       impl->name);
			return false;
		}
	}
	*ns += least;
	return true;
}

static bool records_agree(unsigned int number)
{
	size_t at = 0;

	if (ours.recorded == scalar.recorded && !memcmp(ours.record, scalar.record, ours.recorded))
		return true;
	while (at < min(ours.recorded, scalar.recorded) && ours.record[at] == scalar.record[at])
		at++;
	printf("# case %u, %s: byte %zu of %zu is %#x, not %#x\n", number, ours.about, at,
	       scalar.recorded, ours.record[at], scalar.record[at]);
	return false;
}

static bool compare(const struct kfec_impl *impl, const struct check *check)
{
	long long our_ns = 0, scalar_ns = 0;
	size_t compared = 0;

	for (unsigned int i = 0; i < check->cases; i++) {
		if (!run(&ours, impl, check, i, &our_ns) ||
		    !run(&scalar, &kfec_impl_scalar, check, i, &scalar_ns) || !records_agree(i))
			return false;
		compared += ours.recorded;
	}
	if (bench)
		printf("# %-24s %10lld ns a case, scalar %10lld: %5.1fx\n", check->name,
		       our_ns / check->cases, scalar_ns / check->cases, (double)scalar_ns / our_ns);
	return compared;
}

static bool report(bool ok, const struct kfec_impl *impl, const char *name)
{
	printf("%sok %u %s: %s\n", ok ? "" : "not ", ++n_results, impl->name, name);
	return ok;
}

static bool check_all(const struct kfec_impl *impl)
{
	bool ok = true, known = true;

	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		for (const struct check *check = families[i]; check->name; check++)
			ok &= report(compare(impl, check), impl, check->name);
	for (const struct kfec_codec *codec = kfec_codecs_lock(); codec; codec = codec->next)
		known &= !kfec_selftest(codec, impl, NULL);
	return report(known, impl, "the load-time self-test") && ok;
}

static const struct kfec_impl *named(const char *name)
{
	struct kfec_error error;

	if (kfec_impl_select(name, &error))
		errx(2, "%s\nusage: checkasm --list | [--bench] [IMPLEMENTATION...]", error.text);
	return kfec_impl_current();
}

int main(int argc, char **argv)
{
	bool list = argc == 2 && !strcmp(argv[1], "--list"), ok = true;
	const struct kfec_impl *impl;

	setlinebuf(stdout);
	signal(SIGSEGV, name_crash);
	bench = argc > 1 && !strcmp(argv[1], "--bench");
#ifdef CHECKASM_EMULATED
	if (bench)
		errx(2, "--bench: this build is for emulation, and its times mean nothing");
#endif
	kfec_impl_init();

	argv += 1 + (bench || list);
	for (unsigned int i = 0; !*argv && (impl = kfec_impl_at(i)) != &kfec_impl_scalar; i++) {
		if (kfec_impl_state(i) != KFEC_IMPL_USABLE)
			continue;
		if (list)
			puts(impl->name);
		else
			ok &= check_all(impl);
	}
	for (; *argv; argv++)
		ok &= check_all(named(*argv));
	if (!list)
		printf("1..%u\n", n_results);
	return !ok;
}
