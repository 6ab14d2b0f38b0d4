// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Registers the example codec, sound or with a fault. */
#include "codec.h"

static char *fault = "";
module_param(fault, charp, 0);
MODULE_PARM_DESC(fault, "\"vector\" for a wrong known answer, \"name\" for a preset's name");

static struct kfec_codec *const codecs[] = { KFEC_CODECS, NULL };

static int __init repeat_init(void)
{
	static const struct kfec_test_vector wrong[] = { { "repeat", 100, 1, 3 }, {} };

	if (!strcmp(fault, "vector"))
		codecs[0]->vectors = wrong;
	if (!strcmp(fault, "name"))
		codecs[0]->name = "rs-31-25";
	return kfec_codecs_register(codecs);
}

static void __exit repeat_exit(void)
{
	kfec_codecs_unregister(codecs);
}

module_init(repeat_init);
module_exit(repeat_exit);

MODULE_IMPORT_KFEC();
MODULE_DESCRIPTION("A repetition code, for tests");
MODULE_LICENSE("Dual MIT/GPL");
