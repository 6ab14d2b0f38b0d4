#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfec inside a kernel's tree, put there by the manual's own commands. The kernel is the
# User Mode Linux of the other tests, in a copy-on-write view, so only kfec is compiled.
# shellcheck disable=SC2317 # tap_check calls the functions
set -uo pipefail
. selftests/lib/tap.sh
unset WERROR CC CFLAGS LDFLAGS

if [[ ${1-} != private ]]; then
	uml=$(tools/vm/prepare uml) && source=$(tools/vm/prepare source) && make -s tools || exit
	work=$(mktemp -d /tmp/kfec-in-tree.XXXXXXXX)
	trap 'rm -rf "$work"' EXIT
	sudo=(sudo)
	((EUID)) || sudo=()
	"${sudo[@]}" unshare --mount bash "$0" private "$work" "$source/linux" "$uml/build"
	exit
fi

work=$2 linux=$3 build=$4

# overlay FOLDER NAME: what is written in FOLDER from now on ends with this test.
overlay()
{
	mkdir "$work/$2"{,-work} &&
		mount -t overlay -o "lowerdir=$1,upperdir=$work/$2,workdir=$work/$2-work" none "$1"
}

# The example driver is linked before kfec, so only their initcall levels order them.
drop_in()
{
	cp tools/examples/cell_module/kfec_example.c "$linux/drivers" || return
	# shellcheck disable=SC2016 # for make
	echo 'obj-$(and $(CONFIG_KFEC_CELL),$(CONFIG_KFEC)) += kfec_example.o' \
		>>"$linux/drivers/Makefile"
	sed -n "/^In a kernel's tree/,/^Then/s/^    //p" Documentation/user/installing.rst |
		LINUX=$linux bash -e && grep kfec/Kconfig "$linux/drivers/Kconfig"
}

kernel_make()
{
	make -s "-j$(nproc)" -C "$linux" "O=$build" ARCH=um "$@"
}

# configure OPTION=VALUE...: the last value given counts, and other options take their defaults.
configure()
{
	printf 'CONFIG_%s\n' "$@" | cat "$work/config" - >"$build/.config" &&
		kernel_make olddefconfig 2>/dev/null
}

options_on()
{
	sed -n 's/^CONFIG_\(KFEC.*=.\)$/\1/p' "$build/.config" | xargs
}

# builds OPTION=VALUE...
builds()
{
	configure "$@" && kernel_make 2>&1 | tee "$work/log" &&
		! grep -iE 'warning.*kfec|kfec.*warning|unmet direct' "$work/log"
}

# with_needs OPTION: it, and each of kfec's options that it depends on.
with_needs()
{
	local need

	echo "$1=y"
	# shellcheck disable=SC2013 # one option a word
	for need in $(sed -n "/^config $1\$/,/help/s/depends on//p" drivers/*/Kconfig); do
		[[ $need != KFEC_* ]] || with_needs "$need"
	done
}

# boots CASE: the last kernel built passes that case of in-tree-guest, and does not complain.
boots()
{
	printf 'cd %q && exec selftests/release/in-tree-guest %q\n' "$PWD" "$1" >"$work/init"
	timeout -k 5 600 setsid "$build/linux" mem=512M rootfstype=hostfs ro "uml_dir=$work" \
		con=null con0=null,fd:1 panic=-1 init=/bin/bash -- "$work/init" </dev/null 2>&1 |
		tee "$work/console"
	grep -q "^passed $1" "$work/console" && ! grep -E 'WARNING:|BUG:|Call Trace:' "$work/console"
}

mount -t tmpfs none "$work" && overlay "$linux" source && overlay "$build" objects &&
	cp "$build/.config" "$work/config" || exit
# This kernel has rslib, which excludes its replacement. That comes last.
mapfile -t options < <(sed -n '/KFEC_RSLIB/d; s/^config //p' drivers/*/Kconfig)
mapfile -t modules < <(cd drivers && printf '%s\n' * | grep -vx kfec_rslib)
smallest=(KFEC=y "${options[@]/%/=n}")

tap_check "the manual's commands put kfec in the tree" drop_in
configure
tap_equal "it is off until asked for" "" "$(options_on)"

tap_check "everything builds in" builds KFEC=y "${options[@]/%/=y}"
tap_equal "with no option lost" "$(printf '%s=y\n' KFEC "${options[@]}" | sort | xargs)" \
	"$(options_on | xargs -n 1 | sort | xargs)"
tap_check "that kernel boots, and every part works" boots everything

tap_check "the default configuration builds" builds KFEC=y
tap_equal "and has no radio chains or list decoder" \
	"KFEC=y KFEC_RS=y KFEC_CONV=y KFEC_CELL=y KFEC_ERASURE=y KFEC_PACKET=y" "$(options_on)"
tap_check "it refuses those by their options' names" boots defaults

tap_check "the smallest configuration builds" builds "${smallest[@]}"
tap_equal "and has no codec" KFEC=y "$(options_on)"
tap_check "it refuses each by its option's name" boots smallest

for option in "${options[@]}"; do
	# shellcheck disable=SC2046 # one option a word
	tap_check "$option builds with only what it depends on" \
		builds "${smallest[@]}" $(with_needs "$option")
	tap_check "and is on" grep -x "CONFIG_$option=y" "$build/.config"
done

mapfile -t as_modules < <(printf '%s=m\n' "${modules[@]^^}")
tap_check "everything builds as modules" builds "${options[@]/%/=y}" "${as_modules[@]}"
tap_equal "one for each folder" "${modules[*]}" \
	"$(find "$build"/drivers/kfec*/ -name '*.ko' -printf '%f\n' | sed 's/.ko$//' | sort | xargs)"

configure KFEC=y KFEC_RSLIB=y
tap_equal "kfec_rslib stays off beside rslib" "" "$(grep ^CONFIG_KFEC_RSLIB "$build/.config")"
tap_check "without rslib's callers it builds in" \
	builds KFEC=y KFEC_RSLIB=y REED_SOLOMON_TEST=n PSTORE_RAM=n DM_VERITY_FEC=n
tap_check "and the kernel exports its functions" grep -P '\tdecode_rs8\tvmlinux' "$build/Module.symvers"
tap_done
