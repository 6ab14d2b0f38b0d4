// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <poll.h>
#include <signal.h>
#include <stddef.h>

#include "interrupt.h"

static sig_atomic_t caught;
static sigset_t endings;
static bool catching;

static void note(int number)
{
	if (!caught)
		caught = number;
}

/* A second signal does not kill, since timeout(1) sends two at once. */
void interrupt_catch(void)
{
	struct sigaction action = { .sa_handler = note }, hangup;

	sigemptyset(&endings);
	sigaddset(&endings, SIGINT);
	sigaddset(&endings, SIGTERM);
	sigaddset(&endings, SIGHUP);
	action.sa_mask = endings;
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN)
		sigaction(SIGHUP, &action, NULL);
	catching = true;
}

int interrupt_signal(void)
{
	return caught;
}

const char *interrupt_name(void)
{
	return caught == SIGINT ? "SIGINT" : caught == SIGTERM ? "SIGTERM" : "SIGHUP";
}

bool interrupt_wait(int fd, const struct timespec *timeout)
{
	struct pollfd input = { .fd = fd, .events = POLLIN };
	sigset_t usual;

	if (!catching)
		return true;
	sigprocmask(SIG_BLOCK, &endings, &usual);
	if (!caught)
		ppoll(&input, 1, timeout, &usual);
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return input.revents;
}

int interrupt_exit(int status)
{
	if (caught && status == INTERRUPT_STATUS + caught) {
		signal(caught, SIG_DFL);
		raise(caught);
	}
	return status;
}
