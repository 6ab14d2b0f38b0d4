/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Pieces of a string that is neither copied nor changed. ASCII only. */
#ifndef KFEC_CORE_SPAN_H
#define KFEC_CORE_SPAN_H

#include <linux/kernel.h>
#include <linux/string.h>

struct kfec_span {
	const char *start;
	const char *end;
};

/* The length for "%.*s", cut short so that the rest of a message fits. */
static inline int kfec_span_shown(struct kfec_span span)
{
	return min_t(size_t, span.end - span.start, 40);
}

static inline bool kfec_span_empty(struct kfec_span span)
{
	return span.start == span.end;
}

static inline bool kfec_is_space(char c)
{
	return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline char kfec_to_lower(char c)
{
	return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static inline struct kfec_span kfec_span_trim(const char *start, const char *end)
{
	while (start < end && kfec_is_space(*start))
		start++;
	while (start < end && kfec_is_space(end[-1]))
		end--;
	return (struct kfec_span){ start, end };
}

static inline struct kfec_span kfec_span_of(const char *text)
{
	return kfec_span_trim(text, text + strlen(text));
}

/* Moves what precedes @separator from @rest to @head; says if there was one. */
static inline bool kfec_span_cut(struct kfec_span *rest, char separator,
				 struct kfec_span *head)
{
	const char *found = memchr(rest->start, separator, rest->end - rest->start);

	*head = kfec_span_trim(rest->start, found ?: rest->end);
	*rest = kfec_span_trim(found ? found + 1 : rest->end, rest->end);
	return found;
}

/* Whether @span is the lower-case @word, letter case and spaces aside. */
static inline bool kfec_span_is(struct kfec_span span, const char *word)
{
	const char *c;

	for (c = span.start; c < span.end; c++)
		if (!kfec_is_space(*c) && kfec_to_lower(*c) != *word++)
			return false;
	return !*word;
}

#endif /* KFEC_CORE_SPAN_H */
