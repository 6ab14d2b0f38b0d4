# SPDX-License-Identifier: GPL-2.0 OR MIT
# These loops touch every byte, and GCC vectorises them only with both flags.
CFLAGS_tools/common/convert.o += -O3 -fno-trapping-math
