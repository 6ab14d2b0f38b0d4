/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CHECKASM_CPUFEATURE_H
#define KFEC_CHECKASM_CPUFEATURE_H

/* With SIMDe every processor has everything. */
#define boot_cpu_has(...)	true

#endif
