// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/kfec_link.h>
#include <linux/rtnetlink.h>

#include "system.h"

#define MODULES_MAX	8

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

const char *const *module_names(void)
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
	return (const char *const *)names;
}

/* The kernel has answered by the time that sending returns, so nothing here waits. */
int netlink_ask(struct mnl_socket *socket, const struct nlmsghdr *request)
{
	int fd = mnl_socket_get_fd(socket), len, result = -ENOBUFS;
	const struct nlmsghdr *reply;
	uint32_t buffer[8192];

	if (mnl_socket_sendto(socket, request, request->nlmsg_len) < 0)
		return -errno;
	while ((len = recv(fd, buffer, sizeof(buffer), MSG_DONTWAIT)) >= 0 || errno != EAGAIN)
		for (reply = (void *)buffer; mnl_nlmsg_ok(reply, len);
		     reply = mnl_nlmsg_next(reply, &len))
			if (reply->nlmsg_type == NLMSG_ERROR || reply->nlmsg_type == NLMSG_DONE)
				result = *(const int *)mnl_nlmsg_get_payload(reply);
	return result;
}

struct nlmsghdr *link_request(uint32_t *buffer, uint16_t type, uint16_t flags, const char *name)
{
	struct nlmsghdr *request = mnl_nlmsg_put_header(memset(buffer, 0, 4 * REQUEST_WORDS));

	request->nlmsg_type = type;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	mnl_nlmsg_put_extra_header(request, sizeof(struct ifinfomsg));
	mnl_attr_put_strz(request, IFLA_IFNAME, name);
	return request;
}

struct nlmsghdr *link_attr_request(uint32_t *buffer, const char *name, bool create, uint16_t type,
				   uint32_t value)
{
	struct nlmsghdr *request = link_request(buffer, RTM_NEWLINK,
						create ? NLM_F_CREATE | NLM_F_EXCL : 0, name);
	struct nlattr *info = mnl_attr_nest_start(request, IFLA_LINKINFO), *nest;

	mnl_attr_put_strz(request, IFLA_INFO_KIND, KFEC_LINK_KIND);
	nest = mnl_attr_nest_start(request, IFLA_INFO_DATA);
	mnl_attr_put_u32(request, KFEC_LINK_A_REMOTE, htonl(INADDR_LOOPBACK));
	mnl_attr_put_u16(request, KFEC_LINK_A_PORT, 7000);
	mnl_attr_put_u32(request, type, value);
	mnl_attr_nest_end(request, nest);
	mnl_attr_nest_end(request, info);
	return request;
}

struct nlmsghdr *link_new_request(uint32_t *buffer, const char *name, bool create, uint32_t data)
{
	return link_attr_request(buffer, name, create, KFEC_LINK_A_DATA, data);
}

int link_ask(const struct nlmsghdr *request)
{
	struct mnl_socket *socket = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	int err = socket ? netlink_ask(socket, request) : -errno;

	if (socket)
		mnl_socket_close(socket);
	return err;
}
