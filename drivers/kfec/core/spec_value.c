// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The value of one key, from text and back. */
#include "core/spec.h"

#define NOT_A_DIGIT	16

static unsigned int digit_value(char c)
{
	c = kfec_to_lower(c);
	if (c >= '0' && c <= '9')
		return c - '0';
	if (c >= 'a' && c <= 'f')
		return c - 'a' + 10;
	return NOT_A_DIGIT;
}

/* Not kstrtou32(): that needs a NUL, and reads a leading zero as octal. */
static bool parse_number(const struct kfec_key *key, struct kfec_span text, u64 *number)
{
	unsigned int base = key->type == KFEC_KEY_OCTAL ? 8 : 10;
	const char *c = text.start;

	if (base == 10 && text.end - c > 2 && c[0] == '0' && kfec_to_lower(c[1]) == 'x') {
		base = 16;
		c += 2;
	}

	for (*number = 0; c < text.end; c++) {
		if (digit_value(*c) >= base)
			return false;
		*number = *number * base + digit_value(*c);
		if (*number > key->max)
			return false;
	}
	return *number >= key->min;
}

static bool parse_bits(const struct kfec_key *key, struct kfec_span text, u64 *bits,
		       u8 *digits)
{
	size_t i, len = text.end - text.start;

	if (len < key->min || len > key->max)
		return false;

	for (i = 0, *bits = 0; i < len; i++) {
		if (digit_value(text.start[i]) > 1)
			return false;
		*bits |= (u64)digit_value(text.start[i]) << i;
	}
	*digits = len;
	return true;
}

static bool parse_choice(const struct kfec_key *key, struct kfec_span text, u64 *index)
{
	for (*index = 0; key->choices[*index]; ++*index)
		if (kfec_span_is(text, key->choices[*index]))
			return true;
	return false;
}

static bool append_item(struct kfec_value *value, const struct kfec_key *key,
			struct kfec_span text)
{
	unsigned int i = value->count++;

	if (kfec_span_empty(text))
		return false;
	if (key->type == KFEC_KEY_CHOICE)
		return parse_choice(key, text, &value->item[i]);
	if (key->type == KFEC_KEY_BITS)
		return parse_bits(key, text, &value->item[i], &value->digits[i]);
	return parse_number(key, text, &value->item[i]);
}

static bool parse_list(struct kfec_value *value, const struct kfec_key *key,
		       struct kfec_span text)
{
	struct kfec_span item;
	bool more;

	do {
		more = kfec_span_cut(&text, '/', &item);
		if (value->count == key->list_max || !append_item(value, key, item))
			return false;
	} while (more);
	return true;
}

static void describe_allowed(const struct kfec_key *key, char *text, size_t size)
{
	const char *const *choice;
	int len = 0;

	if (key->list_max)
		len = scnprintf(text, size, "at most %u items parted by '/', each ",
				key->list_max);
	text += len;
	size -= len;

	switch (key->type) {
	case KFEC_KEY_NUMBER:
		scnprintf(text, size, "a number from %u to %u", key->min, key->max);
		break;
	case KFEC_KEY_HEX:
		scnprintf(text, size, "a number from %#x to %#x", key->min, key->max);
		break;
	case KFEC_KEY_OCTAL:
		scnprintf(text, size, "an octal number from %o to %o", key->min, key->max);
		break;
	case KFEC_KEY_BITS:
		scnprintf(text, size, "%u to %u zeros and ones", key->min, key->max);
		break;
	case KFEC_KEY_CHOICE:
		for (choice = key->choices, len = 0; *choice; choice++)
			len += scnprintf(text + len, size - len, "%s%s",
					 len ? ", " : "one of ", *choice);
		break;
	}
}

int kfec_value_parse(struct kfec_value *value, const struct kfec_key *key,
		     struct kfec_span text, struct kfec_error *error)
{
	char allowed[128];

	memset(value, 0, sizeof(*value));
	if (key->list_max ? parse_list(value, key, text) : append_item(value, key, text))
		return 0;

	if (memchr(text.start, '=', text.end - text.start))
		return kfec_refuse(error, "%s=%.*s: put a comma between one key's value and the next key",
				   key->name, kfec_span_shown(text), text.start);

	describe_allowed(key, allowed, sizeof(allowed));
	return kfec_refuse(error, "%s=%.*s: %s must be %s", key->name, kfec_span_shown(text),
			   text.start, key->name, allowed);
}

static int format_item(const struct kfec_value *value, const struct kfec_key *key,
		       unsigned int i, char *text, size_t size)
{
	unsigned int bit;
	int len = 0;

	switch (key->type) {
	case KFEC_KEY_NUMBER:
		return scnprintf(text, size, "%llu", value->item[i]);
	case KFEC_KEY_HEX:
		return scnprintf(text, size, "0x%llx", value->item[i]);
	case KFEC_KEY_OCTAL:
		return scnprintf(text, size, "%llo", value->item[i]);
	case KFEC_KEY_CHOICE:
		return scnprintf(text, size, "%s", key->choices[value->item[i]]);
	case KFEC_KEY_BITS:
		for (bit = 0; bit < value->digits[i]; bit++)
			len += scnprintf(text + len, size - len, "%llu", value->item[i] >> bit & 1);
		break;
	}
	return len;
}

/* Returns the length written. */
int kfec_value_format(const struct kfec_value *value, const struct kfec_key *key,
		      char *text, size_t size)
{
	unsigned int i;
	int len = 0;

	for (i = 0; i < value->count; i++) {
		if (i)
			len += scnprintf(text + len, size - len, "/");
		len += format_item(value, key, i, text + len, size - len);
	}
	return len;
}
