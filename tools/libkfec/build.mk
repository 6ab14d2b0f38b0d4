# SPDX-License-Identifier: GPL-2.0 OR MIT
# Both engines must pass one test: this is a link to selftests/unit/libkfec.c.
CFLAGS_selftests/kernel/libkfec.o += -DENGINE=LIBKFEC_ENGINE_KERNEL
