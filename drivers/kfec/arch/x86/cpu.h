/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_X86_CPU_H
#define KFEC_X86_CPU_H

#include <linux/types.h>

bool kfec_x86_has_avx2(void);
bool kfec_x86_has_avx512(void);
bool kfec_x86_has_gfni(void);
bool kfec_x86_has_gfni512(void);

#endif /* KFEC_X86_CPU_H */
