// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What the manual's C for applications takes for granted. With an argument, that for ATM. */
#include <assert.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <linux/atmdev.h>
#include <linux/kfec_atm.h>

#include <libkfec.h>

static void repair_words(void)
{
	uint8_t words[2][204] = { [1] = { 1, 2, 3 } };
	int32_t status[2];
	uint32_t count = 2;

#include "chardev-1.inc"
	assert(status[0] == 0 && status[1] == 3 && words[1][0] == 0);
}

static void push_a_stream(void)
{
	uint8_t piece[] = "kfec-rs!", buffer[5];
	size_t len = 8, written;
	struct libkfec *fec;
	bool last = true;
	char *output;
	FILE *stdout;
	int ret;

	assert(!libkfec_open(&fec, LIBKFEC_ENGINE_KERNEL, "rs:n=12,k=8", NULL));
	assert(!libkfec_stream_start(fec, KFEC_ENCODE, 0));
	stdout = open_memstream(&output, &written);
#include "libkfec-1.inc"
	fclose(stdout);
	assert(written == 12 && !memcmp(output, "kfec-rs!\xf3\x2e\x25\xfe", 12));
}

static void attach(void)
{
	struct atm_qos qos = { .txtp.traffic_class = ATM_UBR, .aal = ATM_AAL0 };
	struct sockaddr_atmpvc address = { AF_ATMPVC, { .itf = 7, .vci = 101 } };
	int fd = socket(PF_ATMPVC, SOCK_DGRAM, 0);

	assert(!setsockopt(fd, SOL_ATM, SO_ATMQOS, &qos, sizeof(qos)));
	assert(!connect(fd, (struct sockaddr *)&address, sizeof(address)));
#include "atm-1.inc"
}

int main(int argc, char **argv)
{
	if (argc > 1) {
		attach();
	} else {
		repair_words();
		push_a_stream();
	}
	return 0;
}
