// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "conf.h"
#include "engine.h"
#include "plain_text.h"

/* Returns how many bytes came, up to @size, or a negative errno. */
static ssize_t read_all(int fd, uint8_t *bytes, size_t size)
{
	size_t len = 0;

	while (len < size) {
		ssize_t got = read(fd, bytes + len, size - len);

		if (!got)
			break;
		if (got < 0 && errno != EINTR)
			return -errno;
		len += MAX(got, 0);
	}
	return (ssize_t)len;
}

/* No byte gives more than one character, and the end adds a line end and a NUL. */
static char *make_plain(const uint8_t *bytes, size_t len)
{
	struct text *text = calloc(1, sizeof(*text));
	char *plain = text ? malloc(len + 2) : NULL, *end = plain;

	if (plain) {
		kfec_text_detect(text, bytes, len);
		while (!text->ended) {
			size_t piece = MIN(len, TEXT_CHUNK_MAX);

			kfec_text_convert(text, bytes, piece);
			end = mempcpy(end, text->chars, text->len);
			bytes += piece;
			len -= piece;
		}
		*end = '\0';
	}
	free(text);
	return plain;
}

int kfec_conf_read(struct kfec_conf *conf, int fd, struct kfec_error *error)
{
	uint8_t *bytes = malloc(KFEC_CONF_BYTES_MAX + 1);
	ssize_t len = bytes ? read_all(fd, bytes, KFEC_CONF_BYTES_MAX + 1) : -ENOMEM;

	*conf = (struct kfec_conf){};
	if (len >= 0 && len <= KFEC_CONF_BYTES_MAX)
		conf->text = make_plain(bytes, len);
	free(bytes);

	conf->next = conf->text;
	if (len > KFEC_CONF_BYTES_MAX)
		return kfec_fail(error, -E2BIG, "it is larger than %d MiB",
				 KFEC_CONF_BYTES_MAX >> 20);
	if (conf->text)
		return 0;
	len = len < 0 ? len : -ENOMEM;
	return kfec_fail(error, (int)len, "%s", strerror((int)-len));
}

char *kfec_conf_line(struct kfec_conf *conf)
{
	char *line;

	while ((line = strsep(&conf->next, "\n"))) {
		conf->line++;
		if (line[strspn(line, " ")]) {
			kfec_conf_take(&line, "kfecctl");
			return line;
		}
	}
	return NULL;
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
