// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What every ioctl checks, and the requests about a code. */
#include <fcntl.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include "guest.h"
#include "libkfec.h"

static const unsigned long commands[] = {
	KFEC_IOC_SET_CODE, KFEC_IOC_GET_CODE, KFEC_IOC_BOUND, KFEC_IOC_ENCODE, KFEC_IOC_DECODE,
	KFEC_IOC_STREAM_START, KFEC_IOC_STREAM_PUSH,
};

union request {
	struct kfec_req_head head;
	struct kfec_req_code code;
	struct kfec_req_batch batch;
	uint8_t bytes[2048];
};

/* A request that succeeds on a file with CODE_A and a stream. */
static union request good_request(unsigned long cmd)
{
	union request req = { .bytes = {} };

	if (cmd == KFEC_IOC_SET_CODE)
		req.code.spec = ADDRESS(CODE_A);
	if (cmd == KFEC_IOC_ENCODE || cmd == KFEC_IOC_DECODE)
		req.batch.len = 8;
	return req;
}

static unsigned long resized(unsigned long cmd, size_t size)
{
	return _IOC(_IOC_DIR(cmd), _IOC_TYPE(cmd), _IOC_NR(cmd), size);
}

FIXTURE(file) {
	struct device device;
};

FIXTURE_SETUP(file)
{
	device_open(&self->device, CODE_A);
	ASSERT_EQ(0, device_start(&self->device, KFEC_ENCODE, 0));
}

/* Whatever a test did, the file still works. */
FIXTURE_TEARDOWN(file)
{
	EXPECT_TRUE(device_repairs(&self->device));
}

TEST_F(file, unknown_commands)
{
	static const unsigned long unknown[] = {
		_IOWR(KFEC_IOC_MAGIC, _IOC_NR(KFEC_IOC_DECODE_SHARDS) + 1, struct kfec_req_code),
		_IOWR(KFEC_IOC_MAGIC, 255, struct kfec_req_code),
		_IOWR(KFEC_IOC_MAGIC - 1, 0, struct kfec_req_code),
		_IOW(KFEC_IOC_MAGIC, 0, struct kfec_req_code),
	};
	union request req = good_request(KFEC_IOC_SET_CODE);

	for (size_t i = 0; i < ARRAY_SIZE(unknown); i++)
		EXPECT_EQ(-ENOTTY, device_call(&self->device, unknown[i], &req));
}

TEST_F(file, sizes)
{
	struct device *device = &self->device;

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		unsigned long cmd = commands[i];
		union request req = good_request(cmd);
		size_t size = _IOC_SIZE(cmd), first_size = size;

		if (cmd == KFEC_IOC_ENCODE || cmd == KFEC_IOC_DECODE)
			first_size = offsetof(struct kfec_req_batch, unverified);
		EXPECT_EQ(-EINVAL, device_call(device, resized(cmd, 0), &req));
		EXPECT_REFUSED(device, resized(cmd, first_size - 1), &req, -EINVAL, "bytes");
		EXPECT_EQ(0, device_call(device, resized(cmd, first_size), &req));

		req.bytes[size + 7] = 1;
		EXPECT_REFUSED(device, resized(cmd, size + 8), &req, -E2BIG, "fields");
		EXPECT_EQ(0, device_call(device, resized(cmd, size + 7), &req));
		EXPECT_EQ(1, req.bytes[size + 7]);
	}
}

static int flags_taken(unsigned long cmd)
{
	if (cmd == KFEC_IOC_STREAM_START)
		return 4;
	if (cmd == KFEC_IOC_STREAM_PUSH)
		return 2;
	return cmd == KFEC_IOC_ENCODE || cmd == KFEC_IOC_DECODE;
}

TEST_F(file, flags_and_reserved_fields)
{
	struct device *device = &self->device;

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		unsigned long cmd = commands[i];
		union request req = good_request(cmd);

		for (int bit = flags_taken(cmd); bit < 32; bit++) {
			req.head.flags = 1U << bit;
			EXPECT_REFUSED(device, cmd, &req, -EINVAL, "flags");
		}
		req.head = (struct kfec_req_head){ .reserved = 1 };
		EXPECT_REFUSED(device, cmd, &req, -EINVAL, "reserved");
	}
	EXPECT_EQ(-EINVAL, device_call(device, KFEC_IOC_BOUND,
				       &(struct kfec_req_bound){ .reserved = 1 }));
	EXPECT_EQ(-EINVAL, device_call(device, KFEC_IOC_DECODE,
				       &(struct kfec_req_batch){ .len = 8, .reserved = 1 }));
	EXPECT_EQ(-EINVAL, device_call(device, KFEC_IOC_STREAM_START,
				       &(struct kfec_req_start){ .reserved = 1 }));
	EXPECT_EQ(-EINVAL, device_call(device, KFEC_IOC_STREAM_PUSH,
				       &(struct kfec_req_push){ .reserved = 1 }));
}

TEST_F(file, request_at_a_bad_address)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		struct bytes cut = bytes_new(_IOC_SIZE(commands[i]) - 8);

		EXPECT_EQ(-1, ioctl(self->device.fd, commands[i], BAD_ADDRESS));
		EXPECT_EQ(EFAULT, errno);
		EXPECT_EQ(-EFAULT, device_call(&self->device, commands[i], cut.data));
	}
}

TEST_F(file, read_only_request_changes_nothing)
{
	struct kfec_req_code req = { .spec = ADDRESS(CODE_V) };
	struct bytes frozen = bytes_copy((struct bytes){ (void *)&req, sizeof(req) });

	bytes_freeze(frozen);
	EXPECT_EQ(-1, ioctl(self->device.fd, KFEC_IOC_SET_CODE, frozen.data));
	EXPECT_EQ(EFAULT, errno);
}

TEST_F(file, error_text_is_optional)
{
	struct kfec_req_code req = { .spec = ADDRESS("nonsense") };
	struct kfec_error untouched = { "untouched" };

	for (req.head.error = 0; req.head.error <= BAD_ADDRESS; req.head.error += BAD_ADDRESS) {
		EXPECT_EQ(-1, ioctl(self->device.fd, KFEC_IOC_SET_CODE, &req));
		EXPECT_EQ(EINVAL, errno);
	}
	req = (struct kfec_req_code){ .head.error = ADDRESS(&untouched) };
	EXPECT_EQ(0, ioctl(self->device.fd, KFEC_IOC_GET_CODE, &req));
	EXPECT_STREQ("untouched", untouched.text);
}

TEST_F(file, bad_specs)
{
	struct device *device = &self->device;
	struct bytes endless = bytes_new(10);

	EXPECT_SPEC_REFUSED(device, NULL, -EFAULT, "spec");
	memset(endless.data, 'r', endless.len);
	EXPECT_EQ(-EFAULT, device_set_code(device, (char *)endless.data));
	EXPECT_EQ(-EINVAL, device_set_code(device, ""));
	EXPECT_SPEC_REFUSED(device, "rs:colour=3", -EINVAL, "colour");
	EXPECT_SPEC_REFUSED(device, "a\033b", -EINVAL, "a?b");
	EXPECT_SPEC_REFUSED(device, "@test-missing", -ENOENT, "test-missing");
}

TEST_F(file, longest_spec)
{
	char spec[KFEC_SPEC_MAX + 1];

	snprintf(spec, sizeof(spec), "%*s", KFEC_SPEC_MAX - 1, CODE_A);
	EXPECT_EQ(0, device_set_code(&self->device, spec));
	snprintf(spec, sizeof(spec), "%*s", KFEC_SPEC_MAX, "rs");
	EXPECT_SPEC_REFUSED(&self->device, spec, -EINVAL, "1023");
}

static bool zero_after_text(const char *text, size_t size)
{
	for (size_t i = strnlen(text, size); i < size; i++)
		if (text[i])
			return false;
	return !text[size - 1];
}

TEST_F(file, code_info)
{
	struct kfec_req_code req;

	memset(&req, 0xa5, sizeof(req));
	req.head = (struct kfec_req_head){};
	EXPECT_EQ(-EINVAL, device_call(&self->device, KFEC_IOC_GET_CODE, &req));
	req.spec = 0;
	ASSERT_EQ(0, device_call(&self->device, KFEC_IOC_GET_CODE, &req));

	EXPECT_EQ(0, memcmp(&self->device.code.info, &req.info, sizeof(req.info)));
	EXPECT_STREQ("rs", req.info.codec);
	EXPECT_MENTIONS(req.info.spec, CODE_A);
	EXPECT_EQ(KFEC_CODE_WORDS | KFEC_CODE_ERASURES | KFEC_CODE_DETECTS | KFEC_CODE_SHARDS,
		  req.info.flags);
	EXPECT_EQ(8, req.info.data_symbols);
	EXPECT_EQ(4, req.info.parity_symbols);
	EXPECT_EQ(5, req.info.distance);
	EXPECT_TRUE(zero_after_text(req.implementation, sizeof(req.implementation)));
	EXPECT_TRUE(zero_after_text(req.info.codec, sizeof(req.info.codec)));
	EXPECT_TRUE(zero_after_text(req.info.spec, sizeof(req.info.spec)));
}

TEST_F(file, bound)
{
	struct kfec_req_bound req = { .direction = KFEC_ENCODE, .in_len = 11 };
	struct device *device = &self->device;

	EXPECT_EQ(0, device_call(device, KFEC_IOC_BOUND, &req));
	EXPECT_EQ(19, req.out_len);
	req.in_len = (1ULL << 47) - 1;
	EXPECT_EQ(0, device_call(device, KFEC_IOC_BOUND, &req));
	EXPECT_EQ((3ULL << 46) - 1, req.out_len);
	req.in_len++;
	EXPECT_REFUSED(device, KFEC_IOC_BOUND, &req, -E2BIG, "2^47");
	req = (struct kfec_req_bound){ .direction = 2 };
	EXPECT_REFUSED(device, KFEC_IOC_BOUND, &req, -EINVAL, "direction");
}

TEST(no_code_is_set)
{
	struct device device;

	device_open(&device, NULL);
	for (size_t i = 1; i < ARRAY_SIZE(commands); i++) {
		union request req = good_request(commands[i]);

		EXPECT_REFUSED(&device, commands[i], &req, -EINVAL, "no code");
	}
	EXPECT_EQ(0, device_set_code(&device, CODE_A));
	EXPECT_TRUE(device_repairs(&device));
}

TEST(node_is_private)
{
	struct stat status;

	ASSERT_EQ(0, stat("/dev/kfec", &status));
	EXPECT_EQ(S_IFCHR | 0600, status.st_mode);
	ASSERT_EQ(0, setuid(NOBODY));
	EXPECT_EQ(-1, open("/dev/kfec", O_RDWR));
	EXPECT_EQ(EACCES, errno);
}

TEST(library_names_a_node_that_is_another_drivers)
{
	struct kfec_error error;
	struct libkfec *fec;

	ASSERT_EQ(0, unshare(CLONE_NEWNS));
	ASSERT_EQ(0, mount("none", "/", "none", MS_REC | MS_PRIVATE, NULL));
	ASSERT_EQ(0, mount("/dev/null", "/dev/kfec", "none", MS_BIND, NULL));
	EXPECT_EQ(-ENODEV, libkfec_open(&fec, LIBKFEC_ENGINE_KERNEL, CODE_A, &error));
	EXPECT_MENTIONS(error.text, "another driver");
}

TEST_HARNESS_MAIN
