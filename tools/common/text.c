// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <string.h>
#include <strings.h>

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

/* Whether @word could be a mistyped or missing number, or one in hex without its 0x. */
static bool resembles_number(const char *word, size_t len)
{
	static const char *const missing[] = { "na", "nan", "inf", "null", "none" };

	for (size_t i = 0; i < ARRAY_SIZE(missing); i++)
		if (len == strlen(missing[i]) && !strncasecmp(word, missing[i], len))
			return true;
	for (size_t i = 0; i < len; i++)
		if (isdigit((unsigned char)word[i]))
			return true;
	return strspn(word, "abcdefABCDEFoOlI") >= len;
}

bool text_is_heading(const char *line)
{
	bool named = false;

	while (*line) {
		size_t len = 0;

		while (isalnum((unsigned char)line[len]))
			len++;
		if (isdigit((unsigned char)*line))
			return false;
		named |= !resembles_number(line, len);
		line += len ?: 1;
	}
	return named;
}
