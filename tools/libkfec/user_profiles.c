// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include <linux/err.h>
#include <linux/kfec_netlink.h>
#include <linux/string.h>

#include "conf.h"
#include "core/spec.h"
#include "engine.h"
#include "host.h"
#include "user_profiles.h"

#define DEFAULT_PATH	"/etc/kfec.conf"

/* The file of this process, read when a profile is first wanted. */
static struct {
	const char *path;
	struct kfec_conf_profiles profiles;
	int result;
	struct kfec_error error;
} configured;

static const struct kfec_conf_profile *find(const struct kfec_conf_profiles *profiles,
					    const char *name)
{
	for (unsigned int i = 0; i < profiles->count; i++)
		if (!strcmp(profiles->items[i].name, name))
			return &profiles->items[i];
	return NULL;
}

/* @where tells of @profiles, in the message. */
static struct kfec_code *create_code(const struct kfec_conf_profiles *profiles, const char *where,
				     const char *spec, struct kfec_error *error)
{
	const struct kfec_conf_profile *profile;
	char name[KFEC_NAME_MAX];
	int ret = kfec_spec_profile(spec, name, error);

	if (ret <= 0)
		return ret ? ERR_PTR(ret) : kfec_code_create(spec, error);
	profile = find(profiles, name);
	if (!profile && !kfec_spec_interim(spec))
		return ERR_PTR(kfec_fail(error, -ENOENT, "there is no profile '%s' in %s", name,
					 where));
	return kfec_code_create_from(spec, profile ? profile->spec : NULL, error);
}

static int append(struct kfec_conf_profiles *profiles, const struct kfec_conf_profile *profile,
		  struct kfec_error *error)
{
	const struct kfec_conf_profile *twin = find(profiles, profile->name);
	struct kfec_conf_profile *items;

	if (twin)
		return kfec_fail(error, -EINVAL, "profile '%s' is on line %u too", twin->name,
				 twin->line);
	if (profiles->count == KFEC_PROFILES_MAX)
		return kfec_fail(error, -EINVAL, "there may be at most %d profiles",
				 KFEC_PROFILES_MAX);

	items = reallocarray(profiles->items, profiles->count + 1, sizeof(*items));
	if (!items)
		return kfec_fail(error, -ENOMEM, "out of memory");
	profiles->items = items;
	items[profiles->count++] = *profile;
	return 0;
}

/* The spec is the rest of the line, spaces and all, unless it is quoted. */
static char *take_spec(char **line)
{
	char *spec = *line + strspn(*line, " ");

	if (*spec == '"' || *spec == '\'')
		return kfec_conf_word(line);
	*line = strchr(spec, '\0');
	return *spec ? spec : NULL;
}

int kfec_conf_profiles_add(struct kfec_conf_profiles *profiles, char *line, unsigned int number,
			   struct kfec_error *error)
{
	const char *name = kfec_conf_take(&line, "add") ? kfec_conf_word(&line) : NULL;
	const char *spec = name && strncmp(name, "--", 2) != 0 ? take_spec(&line) : NULL;
	struct kfec_conf_profile profile = { .line = number };
	struct kfec_code *code;
	int err;

	if (!spec || kfec_conf_word(&line))
		return kfec_fail(error, -EINVAL, "a profile is written as: profile add NAME SPEC");
	err = kfec_spec_name(name, profile.name, error);
	if (err)
		return err;

	code = create_code(profiles, "an earlier line", spec, error);
	if (IS_ERR(code))
		return (int)PTR_ERR(code);
	strscpy(profile.spec, kfec_code_info(code)->spec, sizeof(profile.spec));
	kfec_code_put(code);
	return append(profiles, &profile, error);
}

static int read_profiles(int fd)
{
	struct kfec_lines lines = { .fd = fd, .max_mib = KFEC_CONF_MAX_MIB };
	struct kfec_error cause;
	int err = 0, unread;
	char *line;

	while (!err && (line = kfec_conf_line(&lines)))
		if (kfec_conf_take(&line, "profile"))
			err = kfec_conf_profiles_add(&configured.profiles, line, lines.number,
						     &cause);
	unread = kfec_lines_close(&lines, &cause);
	if (unread)
		return kfec_fail(&configured.error, unread, "cannot read %s: %s", configured.path,
				 cause.text);
	if (!err)
		return 0;
	return kfec_fail(&configured.error, err == -ENOENT ? -EINVAL : err, "%s:%u: %s",
			 configured.path, lines.number, cause.text);
}

/* Only the default file may be missing. */
static void configure_once(void)
{
	const char *chosen = secure_getenv("KFEC_CONFIG");
	int fd;

	chosen = chosen && *chosen ? strdup(chosen) : NULL;
	configured.path = chosen ?: DEFAULT_PATH;
	fd = open(configured.path, O_RDONLY | O_CLOEXEC);
	if (fd >= 0) {
		configured.result = read_profiles(fd);
		close(fd);
	} else if (chosen || errno != ENOENT) {
		configured.result = kfec_fail(&configured.error, errno == ENOENT ? -EINVAL : -errno,
					      "cannot open %s: %s", configured.path,
					      strerror(errno));
	}
}

static int configure(struct kfec_error *error)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, configure_once);
	if (configured.result)
		return kfec_fail(error, configured.result, "%s", configured.error.text);
	return 0;
}

struct kfec_code *kfec_user_code_create(const char *spec, struct kfec_error *error)
{
	char name[KFEC_NAME_MAX];
	int err;

	if (kfec_spec_profile(spec, name, NULL) <= 0)
		return kfec_code_create(spec, error);
	err = configure(error);
	return err ? ERR_PTR(err) : create_code(&configured.profiles, configured.path, spec, error);
}

int kfec_user_profile(unsigned int index, struct libkfec_item *item, struct kfec_error *error)
{
	int err = configure(error);

	if (err)
		return err;
	if (index >= configured.profiles.count)
		return kfec_fail(error, -ENOENT, "there is no entry %u", index);
	*item = (struct libkfec_item){ configured.profiles.items[index].name,
				       configured.profiles.items[index].spec };
	return 0;
}
