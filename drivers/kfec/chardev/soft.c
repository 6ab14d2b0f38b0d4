// SPDX-License-Identifier: GPL-2.0 OR MIT
/* List decoding of one word, from soft bits or candidate symbols. */
#include "chardev/chardev.h"

struct buffers {
	s8 soft[KFEC_SOFT_SYMBOLS_MAX * BITS_PER_BYTE];
	struct kfec_candidate candidates[KFEC_SOFT_SYMBOLS_MAX * KFEC_CANDIDATES_MAX];
	struct kfec_ranked ranked[KFEC_RANKED_MAX];
};

/* Copies nothing for a code or a size that kfec_decode_soft() is going to refuse. */
static int read_word(struct kfec_file *file, struct buffers *buffers)
{
	const struct kfec_code_info *info = kfec_code_info(file->code);
	const struct kfec_req_soft *req = &file->request.soft;
	size_t symbols = (size_t)req->len + info->parity_symbols;

	if (!(info->flags & KFEC_CODE_LIST) || req->len > info->data_symbols ||
	    req->width > KFEC_CANDIDATES_MAX)
		return 0;
	if (req->soft)
		return kfec_file_read(file, buffers->soft, req->soft, symbols * info->symbol_bits,
				      "soft");
	if (req->candidates)
		return kfec_file_read(file, buffers->candidates, req->candidates,
				      symbols * req->width * sizeof(struct kfec_candidate),
				      "candidates");
	return 0;
}

static int decode(struct kfec_file *file, struct buffers *buffers)
{
	struct kfec_req_soft *req = &file->request.soft;
	struct kfec_soft_word word = {
		.soft = req->soft ? buffers->soft : NULL,
		.candidates = req->candidates ? buffers->candidates : NULL,
		.ranked = req->ranked ? buffers->ranked : NULL,
		.len = req->len,
		.width = req->width,
		.budget = req->budget,
		.ranked_len = req->ranked_len,
	};
	int ret = kfec_file_result(file, kfec_decode_soft(file->ctx, &word));

	if (ret && ret != -EBADMSG)
		return ret;
	if (kfec_file_write(file, req->ranked, buffers->ranked,
			    word.verdict.n_ranked * sizeof(struct kfec_ranked), "ranked"))
		return -EFAULT;
	req->verdict = word.verdict;
	return ret;
}

int kfec_file_decode_soft(struct kfec_file *file)
{
	struct buffers *buffers = kfec_zalloc(sizeof(*buffers));
	int ret;

	if (!buffers)
		return -ENOMEM;
	ret = read_word(file, buffers) ?: decode(file, buffers);
	kvfree(buffers);
	return ret;
}
