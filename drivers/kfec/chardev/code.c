// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Setting a file's code, and asking about it. */
#include <linux/err.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "chardev/chardev.h"

void kfec_file_drop_code(struct kfec_file *file)
{
	kfec_file_drop_batches(file);
	kfec_file_drop_stream(file);
	kfec_file_drop_shards(file);
	kfec_ctx_destroy(file->ctx);
	file->ctx = NULL;
	file->code = NULL;
}

static void describe(struct kfec_file *file)
{
	struct kfec_req_code *req = &file->request.code;

	strscpy_pad(req->implementation, kfec_code_implementation(file->code),
		    sizeof(req->implementation));
	req->info = *kfec_code_info(file->code);
}

static struct kfec_code *code_from_user(struct kfec_file *file, u64 address)
{
	char *spec = kmalloc(KFEC_SPEC_MAX, GFP_KERNEL_ACCOUNT);
	struct kfec_code *code;
	long len;

	if (!spec)
		return ERR_PTR(-ENOMEM);
	/* Not strndup_user(), which gives -ENOMEM for a bad address in User Mode Linux. */
	len = strncpy_from_user(spec, u64_to_user_ptr(address), KFEC_SPEC_MAX);
	if (len < 0)
		code = ERR_PTR(kfec_file_fault(file, "spec"));
	else if (len == KFEC_SPEC_MAX)
		code = ERR_PTR(kfec_refuse(&file->error, "the spec is longer than %u bytes",
					   KFEC_SPEC_MAX - 1));
	else
		code = kfec_code_create(spec, &file->error);
	kfree(spec);
	return code;
}

int kfec_file_set_code(struct kfec_file *file)
{
	struct kfec_code *code;
	struct kfec_ctx *ctx;

	if (file->n_jobs) {
		kfec_error_set(&file->error, "the file has jobs: reap them first");
		return -EBUSY;
	}
	code = code_from_user(file, file->request.code.spec);
	if (IS_ERR(code))
		return PTR_ERR(code);
	ctx = kfec_ctx_create(code, KFEC_CTX_MAY_SLEEP);
	kfec_code_put(code);
	if (IS_ERR(ctx))
		return PTR_ERR(ctx);

	kfec_file_drop_code(file);
	file->code = code;
	file->ctx = ctx;
	describe(file);
	return 0;
}

int kfec_file_get_code(struct kfec_file *file)
{
	if (file->request.code.spec)
		return kfec_refuse(&file->error, "spec must be 0 when getting the code");
	describe(file);
	return 0;
}

int kfec_file_bound(struct kfec_file *file)
{
	struct kfec_req_bound *req = &file->request.bound;
	s64 bound;
	int ret;

	ret = kfec_file_check_direction(file, req->direction, req->reserved);
	if (ret)
		return ret;
	bound = kfec_code_bound(file->code, req->direction, req->in_len);
	if (bound < 0) {
		kfec_error_set(&file->error, "in_len must be below 2^47");
		return bound;
	}
	req->out_len = bound;
	return 0;
}
