// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl: encode, decode and manage kfec. See Documentation/user/kfecctl.rst. */
#include <stdio.h>
#include <string.h>

#include "command.h"
#include "interrupt.h"

static const struct command *const commands[] = {
	&command_encode, &command_decode, &command_guess, &command_list, &command_show,
	&command_profile, &command_stats, &command_monitor, &command_set, &command_link,
	&command_save, &command_apply, &command_atm, NULL,
};

static int print_overview(void)
{
	puts("Usage: kfecctl COMMAND [OPTION...] [ARGUMENT...]\n"
	     "Forward error correction, in the Linux kernel or in this process.\n\n"
	     "Commands:");
	for (size_t i = 0; commands[i]; i++)
		printf("  %-9s %s\n", commands[i]->name, commands[i]->summary);
	puts("\nOptions:\n"
	     "  --engine kernel|user  where the codecs run (also KFEC_ENGINE; default kernel)\n"
	     "  --json                results and errors as JSON\n"
	     "  --help                this text; after a command, its options and examples\n"
	     "  --version             the version\n\n"
	     "Examples:\n"
	     "  kfecctl encode photo.jpg photo.fec\n"
	     "  kfecctl decode photo.fec restored.jpg\n"
	     "  demodulator | kfecctl decode --code ccsds --output kiss > frames.kss\n"
	     "  kfecctl show --engine user conv:rate=3/4\n\n"
	     "Exit status: 0 done; 1 a block failed, or no frame was found; 2 wrong usage,\n"
	     "spec or input; 3 the system failed (no module, no permission, I/O).");
	return CLI_OK;
}

static int print_version(const struct options *options)
{
	if (options->value[OPTION_JSON])
		return output_json(json_pack("{s:s}", "version", LIBKFEC_VERSION));
	puts("kfecctl " LIBKFEC_VERSION);
	return CLI_OK;
}

static int refuse_user_engine(const struct options *options)
{
	enum libkfec_engine engine;
	int status = engine_choose(options, &engine);

	if (status || engine == LIBKFEC_ENGINE_KERNEL)
		return status;
	return cli_fail(CLI_USAGE, "%s manages the module, and so does not take --engine user",
			options->command);
}

static int run_command(const struct command *command, const struct options *options)
{
	int status;

	status = options_check(options, command->options | COMMON_OPTIONS, command->name);
	if (!status)
		status = options_expect(options, command->min_words, command->max_words,
					command->usage);
	if (!status && command->kernel_only && options->value[OPTION_ENGINE])
		status = refuse_user_engine(options);
	return status ?: command->run(options);
}

static int dispatch(const struct options *options)
{
	bool help_word = options->command && !strcmp(options->command, "help");
	const char *name = help_word ? options->words[0] : options->command;
	bool help = help_word || options->value[OPTION_HELP];

	if (options->value[OPTION_VERSION])
		return print_version(options);
	if (!name)
		return help ? print_overview() :
			      cli_fail(CLI_USAGE, "no command was given; see kfecctl --help");

	for (size_t i = 0; commands[i]; i++) {
		if (strcmp(name, commands[i]->name) != 0)
			continue;
		if (!help)
			return run_command(commands[i], options);
		printf("Usage: kfecctl %s\n%s", commands[i]->usage, commands[i]->help);
		return CLI_OK;
	}
	return cli_fail(CLI_USAGE, "unknown command '%s'; see kfecctl --help", name);
}

int main(int argc, char **argv)
{
	struct options options = {};
	int status;

	cli_init("kfecctl");
	output_init();
	status = options_parse(&options, argc, argv) ?: dispatch(&options);
	return interrupt_exit(output_finish(cli_finish(status)));
}
