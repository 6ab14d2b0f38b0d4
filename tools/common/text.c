// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "cli.h"
#include "text.h"

int text_read(struct text *text, struct file *file)
{
	uint8_t bytes[TEXT_CHUNK_MAX];
	size_t len, more = 0;
	int status;

	status = file_read(file, bytes, sizeof(bytes), &len);
	if (!status && !text->encoding && len == 1)
		status = file_read(file, bytes + 1, sizeof(bytes) - 1, &more);
	if (status)
		return status;

	len += more;
	if (!text->encoding)
		kfec_text_detect(text, bytes, len);
	kfec_text_convert(text, bytes, len);
	return CLI_OK;
}
