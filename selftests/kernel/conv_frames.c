// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Faults that convolutional coders are known for, through the device. */
#include "each_implementation.h"

static const char *encode(struct device *device, const char *spec, const char *data)
{
	if (device_set_code(device, spec))
		return device->error.text;
	return device_stream_hex(device, KFEC_ENCODE, bytes_from_hex(data));
}

static const char *decode_bits(struct device *device, const char *coded, size_t bits)
{
	return device_stream_hex(device, KFEC_DECODE,
				 bytes_to_soft(bytes_from_hex(coded), bits, 100));
}

TEST_F(on, generator_order_and_direction)
{
	struct device *device = &self->device;

	EXPECT_STREQ("df2c0000", encode(device, "conv:k=7,g=133/171", "80"));
	EXPECT_STREQ("d3ec0000", encode(device, "conv:k=7,g=117/155", "80"));
	EXPECT_STREQ("ba495550", encode(device, CODE_V ",invert=0/1", "80"));
	EXPECT_STREQ("ef1c0000", encode(device, CODE_V, "80"));
	EXPECT_STREQ("e269cb70", encode(device, CODE_V, "b5"));
	EXPECT_STREQ(self->implementation, device->code.implementation);
	EXPECT_STREQ("b5", decode_bits(device, "e269cb70", 28));
}

TEST_F(on, weak_values_keep_their_weight)
{
	struct bytes full =
		bytes_from_hex("7f7f7f8080807f80807f7f807f80807f7f7f80807f807f7f807f7f7f");
	struct bytes weak =
		bytes_from_hex("6464649c9c9cfb050564fb05fb9c9c6464649c9c649c64649c646464");
	struct device *device = &self->device;

	ASSERT_EQ(0, device_set_code(device, CODE_V));
	EXPECT_STREQ("b5", device_stream_hex(device, KFEC_DECODE, full));
	EXPECT_STREQ("b5", device_stream_hex(device, KFEC_DECODE, weak));
	for (size_t i = 0; i < weak.len; i++)
		weak.data[i] = (int8_t)weak.data[i] > 0 ? 100 : -100;
	EXPECT_STREQ("a5", device_stream_hex(device, KFEC_DECODE, weak));
}

TEST_F(on, puncturing_through_the_tail)
{
	static const struct {
		const char *spec;
		size_t bits;
		const char *coded;
	} rates[] = {
		{ CODE_V ",rate=2/3", 33, "eba6c4bf00" },
		{ CODE_V ",rate=3/4", 30, "e24e18f0" },
		{ CODE_V ",rate=5/6", 27, "e5f662c0" },
		{ CODE_V ",rate=7/8", 26, "f6b98f00" },
		{ CODE_V ",puncture=101/110", 30, "e24e18f0" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		EXPECT_STREQ(rates[i].coded, encode(&self->device, rates[i].spec, "c35a"));
		EXPECT_STREQ("c35a", decode_bits(&self->device, rates[i].coded, rates[i].bits));
	}
}

TEST_F(on, short_tail_biting_block)
{
	const char *spec = "conv:k=7,g=133/171/165,term=tail-biting";
	char data[3], coded[7];

	EXPECT_STREQ("4dfa97", encode(&self->device, spec, "a7"));
	for (unsigned int byte = 0; byte < 256; byte++) {
		snprintf(data, sizeof(data), "%02x", byte);
		snprintf(coded, sizeof(coded), "%s",
			 device_stream_hex(&self->device, KFEC_ENCODE, bytes_from_hex(data)));
		EXPECT_STREQ(data, decode_bits(&self->device, coded, 24));
	}
}

TEST_F(on, long_registers_and_trace_forward)
{
	static const char *const specs[] = {
		"conv:k=15,g=46321/51271/70535/63667/73277/76513",
		"conv:k=15,g=46321/51271,term=tail-biting",
		"conv:survivors=trace-forward,depth=16",
	};
	const char *data = "00ff0123456789abcdef";
	char coded[256];

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		snprintf(coded, sizeof(coded), "%s", encode(&self->device, specs[i], data));
		coded[10] = coded[10] == '0' ? '1' : '0';
		EXPECT_STREQ(data, decode_bits(&self->device, coded, 4 * strlen(coded)));
	}
}

TEST_HARNESS_MAIN
