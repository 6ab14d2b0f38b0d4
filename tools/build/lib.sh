# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash disable=SC2034 # the variables are for those who source this
# Shared by the build and virtual machine scripts.

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
CACHE=${KFEC_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/kfec}
[[ $CACHE == /* ]] || CACHE=$PWD/$CACHE
CROSS_LIBC=/usr/aarch64-linux-gnu/lib
PATH=$PATH:/usr/sbin:/sbin

say()
{
	printf '%s: %s\n' "${PROGRAM:-${0##*/}}" "$*" >&2
}

die()
{
	say "$@"
	exit "${DIE_STATUS:-1}"
}

as_root()
{
	((EUID == 0)) || set -- sudo "$@"
	"$@"
}

# once DIR COMMAND...: have COMMAND fill DIR, its working directory, unless an
# earlier or concurrent run did. An interrupted attempt starts afresh.
once()
{
	local dir=$1

	shift
	[[ ! -e $dir/.done ]] || return 0
	mkdir -p "${dir%/*}"
	(
		flock 9
		[[ ! -e $dir/.done ]] || exit 0
		rm -rf "$dir"
		mkdir "$dir"
		cd "$dir" || exit
		"$@" >&2 </dev/null
		touch "$dir/.done"
	) 9>"$dir.lock"
}

# A short name for standard input, to key cached products by.
fingerprint()
{
	sha256sum | cut -c1-12
}
