/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFECSIM_COMMANDS_H
#define KFECSIM_COMMANDS_H

/* Each takes its own name in argv[0], and returns an exit status. */
int channel_main(int argc, char **argv);
int ber_main(int argc, char **argv);
int bench_main(int argc, char **argv);

#endif /* KFECSIM_COMMANDS_H */
