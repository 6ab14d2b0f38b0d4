/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_HEADER_H
#define KFEC_CELL_HEADER_H

#include "codecs/cell/codec.h"

/* @csi is AAL1's CSI bit, which a wide header has no need of. */
struct kfec_cell_header {
	unsigned int sn;
	bool csi;
};

void kfec_cell_header_write(const struct kfec_cell_code *code, struct kfec_cell_header header,
			    u8 *bytes);
bool kfec_cell_header_is(const struct kfec_cell_code *code, const u8 *bytes, unsigned int count);
bool kfec_cell_header_read(const struct kfec_cell_code *code, const u8 *bytes, bool *wary,
			   struct kfec_cell_header *header);

#endif /* KFEC_CELL_HEADER_H */
