// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <string.h>

#include "conf.h"

char *kfec_conf_line(struct kfec_lines *lines)
{
	char *line = kfec_lines_next(lines);

	if (line)
		kfec_conf_take(&line, "kfecctl");
	return line;
}

char *kfec_conf_word(char **line)
{
	char *word = *line + strspn(*line, " ");
	char *end = *word == '"' || *word == '\'' ? strchr(word + 1, *word) : NULL;

	if (!*word)
		return NULL;
	if (end)
		word++;
	else
		end = strchrnul(word, ' ');
	*line = end + !!*end;
	*end = '\0';
	return word;
}

bool kfec_conf_take(char **line, const char *word)
{
	char *start = *line + strspn(*line, " ");
	size_t len = strcspn(start, " ");

	if (len != strlen(word) || strncasecmp(start, word, len) != 0)
		return false;
	*line = start + len;
	return true;
}
