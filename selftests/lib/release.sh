# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash disable=SC2317 # tap_check calls the functions
# For tests of installing. They start from a clone of what is committed, and install into
# a copy-on-write view of the host, which only they see and which thinks it runs Linux 6.12.

# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
unset MAKEFLAGS MFLAGS MAKELEVEL WERROR

if [[ ${1-} != private ]]; then
	kernel=$(tools/vm/prepare 6.12) || exit
	work=$(mktemp -d /tmp/kfec-release.XXXXXXXX)
	trap 'rm -rf "$work"' EXIT
	git clone -q "file://$PWD" "$work/kfec" || exit
	sudo=(sudo)
	((EUID)) || sudo=()
	"${sudo[@]}" unshare --mount bash "$0" private "$work" "$kernel" "$(id -un)"
	exit
fi

work=$2 kernel=$3 caller=$4
release=$(ls "$kernel/modules")
root=$work/layers/root upper=$work/layers/upper

as_caller()
{
	runuser -u "$caller" -- env "KFEC_CACHE=${kernel%/*}" "$@"
}

# inside SCRIPT: run it as root in the clone, in the view.
inside()
{
	chroot "$root" env -i -C "$work/kfec" HOME=/root USER=nobody DEBIAN_FRONTEND=noninteractive \
		"PATH=/run/stand-ins:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin" bash -ec "$1"
}

# example NAME: one of the manual's, as selftests/manual/extract.py names them.
example()
{
	inside "$(<"$work/examples/$1.sh")"
}

stand_in()
{
	printf '#!/bin/bash\n%s\n' "$2" | install -D /dev/stdin "$root/run/stand-ins/$1"
}

make_view()
{
	mkdir "$work"/{layers,examples} && mount -t tmpfs none "$work/layers" &&
		mkdir "$root" "$upper" "$work/layers/work" &&
		mount -t overlay -o "lowerdir=/,upperdir=$upper,workdir=$work/layers/work" none "$root" &&
		mount -t tmpfs -o mode=755 none "$root/run" && mount -t proc none "$root/proc" &&
		mount --rbind /dev "$root/dev" || return
	mkdir -p "$root"{"$work/kfec","$kernel","/lib/modules/$release",/boot}
	cp -aT "$work/kfec" "$root$work/kfec"
	mount --bind -o ro "$kernel" "$root$kernel"
	cp -as "$(realpath "$kernel/modules/$release")"/{kernel,modules.{order,builtin*fo,builtin}} \
		"$root/lib/modules/$release"
	ln -s "$(realpath "$kernel/build")" "$root/lib/modules/$release/build"
	# shellcheck disable=SC2016 # for the stand-ins to expand
	{
		stand_in sudo 'exec "$@"'
		stand_in uname '[[ $1 != -r ]] || exec echo '"$release"'; exec /bin/uname "$@"'
		# The headers are in place already.
		stand_in apt 'exec apt-get -y --no-install-recommends ${@/#linux-headers-*}'
	}
	python3 -B selftests/manual/extract.py "$work/examples"
}

# A small one, with a caller of rslib in it.
make_initramfs()
{
	printf 'MODULES=list\nCOMPRESS=gzip\nCOMPRESSLEVEL=1\nRESUME=none\n' \
		>"$root/etc/initramfs-tools/conf.d/small"
	echo dm-verity >>"$root/etc/initramfs-tools/modules"
	cp "$kernel/build/.config" "$root/boot/config-$release"
	: >"$root/boot/vmlinuz-$release"
	tap_check "an initramfs is made" inside "update-initramfs -c -k $release"
}

# What modprobe would load for dm-verity and for ramoops, and what the initramfs holds.
# shellcheck disable=SC2034 # for those who source this
KEPT="reed_solomon reed_solomon reed_solomon" REPLACED="kfec_rslib kfec_rslib kfec_rslib"
rslib_in_use()
{
	# The view's modules are links, so the initramfs has their targets too, elsewhere.
	inside "modprobe -S $release -aD dm-verity ramoops
		lsinitramfs /boot/initrd.img-$release | grep ^usr/lib/modules/" |
		grep -oP '(reed_solomon|kfec_rslib)(?=\.ko)' | xargs
}

# boot SCRIPT: start systemd on what is installed, in a guest, and have it run SCRIPT
# once kfec.service has. The clone is gone by then.
boot()
{
	mkdir "$work/installed"
	rm -rf "${root}${work:?}" "$work/kfec"
	mkdir -p "$root$work/kfec"
	cp -a "$upper"/{usr,etc} "$work/installed"
	[[ ! -d $upper/lib ]] || cp -a "$upper/lib" "$work/installed"
	echo "$1" >"$work/installed/job"
	chown -hR "$caller" "$work/installed"
	as_caller tools/vm/run -- selftests/release/boot "$work/installed" </dev/null
}

make_view || exit
