// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "system.h"

#define MODULES_MAX	8

static __thread struct nlattr *link_info, *link_data;

/* Closes @fd after a call on it that gave @result. */
static int finish(int fd, long result)
{
	int err = result < 0 ? -errno : 0;

	close(fd);
	return err;
}

int knob_write(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC);

	return fd < 0 ? -errno : finish(fd, write(fd, text, strlen(text)));
}

long long knob_read(const char *path)
{
	FILE *file = fopen(path, "re");
	long long value = -1;

	if (file && fscanf(file, "%lld", &value) != 1)
		value = -1;
	if (file)
		fclose(file);
	return value;
}

int module_load(const char *name)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/%s.ko", getenv("KFEC_MODULES"), name);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	return fd < 0 ? -errno : finish(fd, syscall(SYS_finit_module, fd, "", 0));
}

int module_unload(const char *name)
{
	return syscall(SYS_delete_module, name, O_NONBLOCK) ? -errno : 0;
}

/* In the order in which they load; then NULL. */
static char **module_names(void)
{
	static char *names[MODULES_MAX + 1];
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/load-order", getenv("KFEC_MODULES"));
	file = names[0] ? NULL : fopen(path, "re");
	for (int i = 0; file && i < MODULES_MAX && fscanf(file, "%ms", &names[i]) == 1; i++)
		;
	if (file)
		fclose(file);
	return names;
}

int modules_load(void)
{
	int err = 0;

	for (char **name = module_names(); *name && !err; name++)
		err = module_load(*name);
	return err;
}

int modules_unload(void)
{
	char **names = module_names();
	int err = 0, count = 0;

	while (names[count])
		count++;
	while (count-- && !err)
		while ((err = module_unload(names[count])) == -EAGAIN)
			usleep(1000);
	return err;
}

int child_wait(pid_t child)
{
	int status = -1;

	waitpid(child, &status, 0);
	return status;
}

bool child_kill(pid_t child)
{
	return child > 0 && !kill(child, SIGKILL) && child_wait(child) == SIGKILL;
}

/* The kernel has answered by the time that sending returns, so nothing need wait. */
void netlink_connect(struct netlink_socket *socket, int protocol)
{
	if (netlink_socket_open(socket, protocol) ||
	    fcntl(mnl_socket_get_fd(socket->mnl), F_SETFL, O_NONBLOCK))
		err(1, "netlink socket");
}

int netlink_ask(struct netlink_socket *socket, const struct nlmsghdr *request,
		void (*take)(const struct nlmsghdr *reply, void *state), void *state)
{
	memcpy(netlink_socket_begin(socket, 0, 0), request, request->nlmsg_len);
	return netlink_socket_exchange(socket, take, state) ? -ENOBUFS : socket->err;
}

struct nlmsghdr *link_request(uint16_t type, uint16_t flags)
{
	static __thread uint32_t buffer[512];
	struct nlmsghdr *request = mnl_nlmsg_put_header(memset(buffer, 0, sizeof(buffer)));

	request->nlmsg_type = type;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	mnl_nlmsg_put_extra_header(request, sizeof(struct ifinfomsg));
	mnl_attr_put_strz(request, IFLA_IFNAME, "fec9");
	return request;
}

void link_settings_start(struct nlmsghdr *request)
{
	link_info = mnl_attr_nest_start(request, IFLA_LINKINFO);
	mnl_attr_put_strz(request, IFLA_INFO_KIND, KFEC_LINK_KIND);
	link_data = mnl_attr_nest_start(request, IFLA_INFO_DATA);
}

struct nlmsghdr *link_settings_end(struct nlmsghdr *request)
{
	mnl_attr_nest_end(request, link_data);
	mnl_attr_nest_end(request, link_info);
	return request;
}

struct nlmsghdr *link_setting(bool create, uint16_t type, uint32_t value)
{
	uint16_t flags = create ? NLM_F_CREATE | NLM_F_EXCL : 0;
	struct nlmsghdr *request = link_request(RTM_NEWLINK, flags);

	link_settings_start(request);
	mnl_attr_put_u32(request, KFEC_LINK_A_REMOTE, htonl(INADDR_LOOPBACK));
	mnl_attr_put_u16(request, KFEC_LINK_A_PORT, 7000);
	mnl_attr_put_u32(request, type, value);
	return link_settings_end(request);
}

int link_ask(const struct nlmsghdr *request)
{
	struct netlink_socket socket = {};
	int err;

	netlink_connect(&socket, NETLINK_ROUTE);
	err = netlink_ask(&socket, request, NULL, NULL);
	netlink_socket_close(&socket);
	return err;
}

int link_add(void)
{
	return link_ask(link_setting(true, KFEC_LINK_A_DATA, 10));
}

int link_del(void)
{
	return link_ask(link_request(RTM_DELLINK, 0));
}
