// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Batches through the device: many chunks, mixed outcomes and bad requests. */
#include "each_implementation.h"

struct batch {
	struct kfec_req_batch req;
	size_t symbol_bytes, n, roots;
	struct bytes sent, words;
	__s32 *status;
	__u16 *erasure_counts, *erasures, *positions;
};

/* Random codewords, with every array of the request ending at a guard page. */
static int batch_make(struct batch *batch, struct device *device, size_t count, size_t len)
{
	const struct kfec_code_info *info = &device->code.info;
	struct rng rng;
	int ret;

	batch->symbol_bytes = info->symbol_bytes;
	batch->roots = info->parity_symbols;
	batch->n = len + batch->roots;
	batch->words = bytes_new(count * batch->n * batch->symbol_bytes);
	batch->status = (void *)bytes_new(count * sizeof(__s32)).data;
	batch->erasure_counts = (void *)bytes_new(count * sizeof(__u16)).data;
	batch->erasures = (void *)bytes_new(count * batch->roots * sizeof(__u16)).data;
	batch->positions = (void *)bytes_new(count * batch->roots * sizeof(__u16)).data;
	batch->req = (struct kfec_req_batch){
		.words = ADDRESS(batch->words.data),
		.status = ADDRESS(batch->status),
		.count = count,
		.len = len,
	};

	rng_init(&rng, count);
	rng_fill(&rng, batch->words.data, batch->words.len);
	ret = device_call(device, KFEC_IOC_ENCODE, &batch->req);
	batch->sent = bytes_copy(batch->words);
	batch->req.erasure_counts = ADDRESS(batch->erasure_counts);
	batch->req.erasures = ADDRESS(batch->erasures);
	batch->req.positions = ADDRESS(batch->positions);
	return ret;
}

/* Damages word @i within the code's capacity, and returns at how many @positions. */
static int damage(struct batch *batch, size_t i, struct rng *rng, __u16 *positions)
{
	int erasures = rng_below(rng, 2) * rng_below(rng, batch->roots + 1);
	int errors = rng_below(rng, (batch->roots - erasures) / 2 + 1);
	int count = 0;

	for (size_t at = 0; erasures + errors; at++) {
		int draw = rng_below(rng, batch->n - at);

		if (draw >= erasures + errors)
			continue;
		batch->words.data[(i * batch->n + at) * batch->symbol_bytes] ^=
			1 + rng_below(rng, 255);
		positions[count++] = at;
		if (draw < errors) {
			errors--;
			continue;
		}
		erasures--;
		batch->erasure_counts[i]++;
		batch->erasures[batch->req.n_erasures++] = at;
	}
	return count;
}

static void round_trip(struct __test_metadata *_metadata, struct device *device, const char *spec,
		       size_t count, size_t len)
{
	__s32 *status = (void *)bytes_new(count * sizeof(__s32)).data;
	struct bytes positions;
	struct batch batch;
	size_t corrected = 0;
	struct rng rng;

	ASSERT_EQ(0, device_set_code(device, spec));
	ASSERT_EQ(0, batch_make(&batch, device, count, len));
	positions = bytes_new(count * batch.roots * sizeof(__u16));
	rng_init(&rng, len);
	for (size_t i = 0; i < count; i++) {
		status[i] = damage(&batch, i, &rng, (__u16 *)positions.data + i * batch.roots);
		corrected += status[i];
	}

	ASSERT_EQ(0, device_call(device, KFEC_IOC_DECODE, &batch.req));
	EXPECT_EQ(count, batch.req.done);
	EXPECT_EQ(corrected, batch.req.corrected);
	EXPECT_EQ(0, memcmp(batch.sent.data, batch.words.data, batch.sent.len));
	EXPECT_EQ(0, memcmp(status, batch.status, count * sizeof(__s32)));
	EXPECT_EQ(0, memcmp(positions.data, batch.positions, positions.len));
}

TEST_F(on, errors_and_erasures_over_many_chunks)
{
	round_trip(_metadata, &self->device, "rs-255-223", 700, 223);
	round_trip(_metadata, &self->device, "ccsds-rs", 257, 1);
	round_trip(_metadata, &self->device, CODE_A, 1025, 5);
}

TEST_F(on, words_larger_than_a_chunk)
{
	round_trip(_metadata, &self->device, "rs:poly=0x1100b,n=65535,k=65529", 3, 65529);
	round_trip(_metadata, &self->device, "rs:poly=0x1100b,n=1000,k=990", 70, 600);
}

TEST_F(on, longest_erasure_lists)
{
	static const __u16 counts[] = { 65535, 1, 0, 65534, 2, 65535 };
	__u16 *erasures = (void *)bytes_new(4 * 65536 * sizeof(__u16)).data;
	struct batch batch;

	ASSERT_EQ(0, batch_make(&batch, &self->device, ARRAY_SIZE(counts), 8));
	batch.req.erasure_counts = ADDRESS(counts);
	batch.req.erasures = ADDRESS(erasures);
	/* Three bad symbols are past repair unless the word gets its own list. */
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
		for (size_t j = 0; j < counts[i]; j++)
			erasures[batch.req.n_erasures++] = i + j % 3;
		for (size_t j = 0; j < 3 && j <= counts[i]; j++)
			batch.words.data[12 * i + i + j] ^= 0x11;
	}
	EXPECT_EQ(0, device_call(&self->device, KFEC_IOC_DECODE, &batch.req));
	EXPECT_STREQ(bytes_to_hex(batch.sent), bytes_to_hex(batch.words));
}

TEST_F(on, bad_words_do_not_stop_the_others)
{
	struct bytes lost = bytes_from_hex("6a6665632d527321f32e2501");
	struct batch batch;

	ASSERT_EQ(0, batch_make(&batch, &self->device, 600, 8));
	for (size_t i = 0; i < 600; i++)
		batch.words.data[12 * i] ^= 1;
	batch.sent.data[12 * 3] ^= 1;
	batch.erasure_counts[3] = 1;
	batch.erasures[batch.req.n_erasures++] = 12;
	memcpy(batch.words.data + 12 * 300, lost.data, 12);
	memcpy(batch.sent.data + 12 * 300, lost.data, 12);

	EXPECT_REFUSED(&self->device, KFEC_IOC_DECODE, &batch.req, -EINVAL, "erasure");
	EXPECT_EQ(600, batch.req.done);
	EXPECT_EQ(1, batch.req.refused);
	EXPECT_EQ(1, batch.req.failed);
	EXPECT_EQ(598, batch.req.corrected);
	EXPECT_EQ(-EINVAL, batch.status[3]);
	EXPECT_EQ(-EBADMSG, batch.status[300]);
	EXPECT_EQ(0, memcmp(batch.sent.data, batch.words.data, batch.sent.len));
}

TEST_F(on, clean_words_are_not_written)
{
	struct batch batch;

	ASSERT_EQ(0, batch_make(&batch, &self->device, 600, 8));
	bytes_freeze(batch.words);
	EXPECT_EQ(0, device_call(&self->device, KFEC_IOC_DECODE, &batch.req));
	EXPECT_EQ(600, batch.req.done);
}

/* The request must fail whole: with no word done, and the file usable. */
static void check_refusal(struct __test_metadata *_metadata, struct device *device,
			  unsigned long cmd, struct kfec_req_batch req, int error,
			  const char *cause)
{
	req.done = 77;
	EXPECT_REFUSED(device, cmd, &req, error, cause);
	EXPECT_EQ(0, req.done);
	EXPECT_TRUE(device_repairs(device));
}

TEST_F(kfec, bad_requests)
{
	static const struct {
		size_t offset;
		const char *name;
	} pointers[] = {
		{ offsetof(struct kfec_req_batch, words), "'words'" },
		{ offsetof(struct kfec_req_batch, status), "'status'" },
		{ offsetof(struct kfec_req_batch, erasure_counts), "'erasure_counts'" },
		{ offsetof(struct kfec_req_batch, erasures), "'erasures'" },
		{ offsetof(struct kfec_req_batch, positions), "'positions'" },
		{ offsetof(struct kfec_req_batch, causes), "'causes'" },
	};
	static const __u64 addresses[] = { BAD_ADDRESS, 0xffffffff81000000, -2ULL };
	struct device *device = &self->device;
	struct kfec_req_batch req;
	struct batch batch;

	ASSERT_EQ(0, batch_make(&batch, device, 4, 8));
	batch.words.data[0] ^= 1;
	batch.erasure_counts[0] = 1;
	batch.req.n_erasures = 1;

	for (size_t i = 0; i < ARRAY_SIZE(pointers) * ARRAY_SIZE(addresses); i++) {
		size_t field = i / ARRAY_SIZE(addresses);

		req = batch.req;
		memcpy((char *)&req + pointers[field].offset, &addresses[i % ARRAY_SIZE(addresses)],
		       sizeof(__u64));
		check_refusal(_metadata, device, KFEC_IOC_DECODE, req, -EFAULT,
			      pointers[field].name);
	}

	check_refusal(_metadata, device, KFEC_IOC_ENCODE, batch.req, -EINVAL, "decoding only");
	req = batch.req;
	for (req.len = 0; req.len <= 9; req.len += 9)
		check_refusal(_metadata, device, KFEC_IOC_DECODE, req, -EINVAL, "1 to 8");
	req.len = 0x10008;
	check_refusal(_metadata, device, KFEC_IOC_DECODE, req, -EINVAL, "1 to 8");
	req = batch.req;
	for (req.n_erasures = 0; req.n_erasures <= 2; req.n_erasures += 2)
		check_refusal(_metadata, device, KFEC_IOC_DECODE, req, -EINVAL, "add up to 1");
	req.erasure_counts = 0;
	check_refusal(_metadata, device, KFEC_IOC_DECODE, req, -EINVAL, "erasure_counts");
	req = (struct kfec_req_batch){ .count = KFEC_BATCH_WORDS_MAX, .len = 8 };
	check_refusal(_metadata, device, KFEC_IOC_DECODE, req, -EFAULT, "'words'");
	req.count++;
	check_refusal(_metadata, device, KFEC_IOC_DECODE, req, -EINVAL, "16777216");

	EXPECT_EQ(batch.sent.data[0] ^ 1, batch.words.data[0]);
	EXPECT_EQ(0, device_call(device, KFEC_IOC_DECODE, &batch.req));
	EXPECT_EQ(batch.sent.data[0], batch.words.data[0]);
}

TEST_F(kfec, fault_part_way_tells_how_far)
{
	struct batch batch;

	ASSERT_EQ(0, batch_make(&batch, &self->device, 1000, 8));
	for (size_t i = 0; i < 1000; i++)
		batch.words.data[12 * i] ^= 1;
	batch.req = (struct kfec_req_batch){ .words = batch.req.words, .count = 1001, .len = 8 };

	EXPECT_EQ(-EFAULT, device_call(&self->device, KFEC_IOC_DECODE, &batch.req));
	EXPECT_GT(batch.req.done, 0);
	EXPECT_EQ(batch.req.done, batch.req.corrected);
	for (size_t i = 0; i < 1000; i++)
		ASSERT_EQ(i < batch.req.done, batch.words.data[12 * i] == batch.sent.data[12 * i]);
}

TEST(code_without_words)
{
	struct kfec_req_batch req = { .len = 1 };
	struct device device;

	device_open(&device, CODE_V);
	EXPECT_REFUSED(&device, KFEC_IOC_ENCODE, &req, -EOPNOTSUPP, "stream");
	EXPECT_STREQ("ef1c0000", device_stream_hex(&device, KFEC_ENCODE, bytes_from_hex("80")));
}

TEST_HARNESS_MAIN
