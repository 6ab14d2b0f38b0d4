# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# Downloads from Debian's archive through an apt state of our own, so that any
# Debian or Ubuntu host gets the same kernels, without root.

DEBIAN_SUITE=bookworm # the release that carries both 6.1 and 6.12
DEBIAN_NEWEST=trixie # the release whose backports have the newest kernel
DEBIAN_ARCH=amd64
DEBIAN_KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

# The address under which the host's own sources reach the archive labelled $1.
host_mirror()
{
	# shellcheck disable=SC2016 # apt expands it
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Label: $1" | sed -n '1s,/$,,p'
}

debootstrap_mirror()
{
	"$TOP/tools/build/install-packages" mirror
	sed -n 's/^DEF_MIRROR="\(.*\)"$/\1/p' "$(command -v debootstrap)"
}

debian_sources()
{
	local options="[arch=$DEBIAN_ARCH signed-by=$DEBIAN_KEYRING]"
	local main=${KFEC_DEBIAN_MIRROR:-$(host_mirror Debian)}
	local security=${KFEC_DEBIAN_SECURITY_MIRROR:-$(host_mirror Debian-Security)}

	[[ $main ]] || main=$(debootstrap_mirror)
	[[ $main ]] || die "no Debian mirror is known: set KFEC_DEBIAN_MIRROR"
	echo "deb $options $main $DEBIAN_SUITE main"
	[[ $DEBIAN_SUITE != "$DEBIAN_NEWEST" ]] || echo "deb $options $main $DEBIAN_SUITE-backports main"
	echo "deb $options ${security:-${main%/}-security} $DEBIAN_SUITE-security main"
}

debian_state()
{
	echo "$CACHE/apt-$DEBIAN_SUITE-$DEBIAN_ARCH"
}

debian_apt()
{
	"apt-$1" -c "$(debian_state)/apt.conf" "${@:2}"
}

# Refresh the lists before each download: the archive drops old kernels.
debian_update()
(
	mkdir -p "$(debian_state)"/{lists/partial,cache,empty}
	cd "$(debian_state)" || exit
	exec 8>update.lock
	flock 8
	[[ -z $(find . -maxdepth 1 -name updated -mmin -30) ]] || exit 0
	debian_sources >sources.list
	: >status
	cat >apt.conf <<-CONF
		Dir::Etc::SourceList "$PWD/sources.list";
		Dir::Etc::SourceParts "$PWD/empty";
		Dir::Etc::Preferences "$PWD/empty/none";
		Dir::Etc::PreferencesParts "$PWD/empty";
		Dir::State::Lists "$PWD/lists";
		Dir::State::status "$PWD/status";
		Dir::Cache "$PWD/cache";
		APT::Architecture "$DEBIAN_ARCH";
		APT::Sandbox::User "$(id -un)";
		Acquire::Languages "none";
		Acquire::Retries "3";
		#clear APT::Architectures;
		#clear APT::Update::Pre-Invoke;
		#clear APT::Update::Post-Invoke;
		#clear APT::Update::Post-Invoke-Success;
		#clear Acquire::IndexTargets::deb::DEP-11;
		#clear Acquire::IndexTargets::deb::CNF;
	CONF
	debian_apt get -qq --error-on=any update ||
		die "cannot read Debian's archive: set KFEC_DEBIAN_MIRROR and KFEC_DEBIAN_SECURITY_MIRROR"
	touch updated
)

# debian_depends PACKAGE REGEX: the dependencies of PACKAGE that match.
debian_depends()
{
	debian_apt cache depends --important "$1" | sed -n 's/^ *Depends: //p' | grep -E "$2" ||
		die "Debian's $1 depends on nothing like $2"
}

# The named packages and all that they need.
debian_closure()
{
	debian_apt get -s --no-install-recommends install "$@" | awk '$1 == "Inst" { print $2 }'
}

# Unpack the named packages into ./root.
debian_unpack()
{
	local deb

	say "downloading $*"
	debian_apt get -qq download "$@"
	for deb in *.deb; do
		dpkg-deb -x "$deb" root
		rm "$deb"
	done
}
