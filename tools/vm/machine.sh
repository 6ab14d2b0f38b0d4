# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash disable=SC2154 # the settings are those of "run"
# The command lines that boot a kernel from the cache.

KERNEL_ARGUMENTS='loglevel=5 panic=-1 oops=panic'

# Fill the working directory with an initramfs for the kernel in $1.
make_initramfs()
{
	local release module count=10

	mkdir -p root/modules
	cp "$TOP/tools/vm/init" root
	if [[ $userland ]]; then
		cp "$userland/usr/bin/busybox" root
		realpath "$userland/usr" >root/usr-path
	else
		cp "$(command -v busybox)" root
	fi
	release=$(ls "$1/modules")
	# modprobe names the modules that reach the host's files, in load order.
	for module in $(modprobe -C /dev/null -d "$1/root" -S "$release" -qaD \
			virtio_pci 9pnet_virtio 9p | awk '$1 == "insmod" && !seen[$2]++ { print $2 }'); do
		xz -dcf "$module" >"root/modules/$count.ko"
		count=$((count + 1))
	done
	(cd root && find . | cpio --quiet -o -H newc -R 0:0) >initramfs
	rm -r root
}

# Fill the working directory with the ELF kernel from the image $1. QEMU starts
# that directly, which saves seconds of emulated decompression.
unpack_image()
{
	local sectors offset length unpack=zstd

	# The x86 boot protocol's setup_sects, payload_offset and payload_length.
	sectors=$(od -An -tu1 -j $((0x1f1)) -N1 "$1")
	read -r offset length < <(od -An -tu4 -j $((0x248)) -N8 "$1")
	dd "if=$1" of=payload status=none bs=1M iflag=skip_bytes,count_bytes \
		skip=$(((sectors + 1) * 512 + offset)) count=$((length - 4))
	! grep -qx CONFIG_KERNEL_XZ=y "${1%/*}/build/.config" || unpack=xz
	"$unpack" -dc <payload >vmlinux
	rm payload
}

QEMU_OPTIONS=(-nodefaults -no-user-config -display none -nic none -no-reboot)
QEMU=(qemu-system-x86_64 "${QEMU_OPTIONS[@]}")

# Nested hosts may offer a /dev/kvm that cannot run a guest, so try one: with
# no root file system, a kernel that works gets as far as a panic.
probe_kvm()
{
	timeout --foreground -s KILL 5 "${QEMU[@]}" -accel kvm -cpu host -m 256 -kernel "$1" \
		-serial file:log -append 'console=ttyS0 quiet panic=-1' 2>errors || :
	! grep -qs 'Unable to mount root' log || touch works
}

accelerator()
{
	local probe

	if [[ ${KFEC_ACCEL-} ]]; then
		echo "$KFEC_ACCEL"
		return
	fi
	probe=$CACHE/kvm/$(</proc/sys/kernel/random/boot_id)
	if [[ -r /dev/kvm && -w /dev/kvm ]]; then
		once "$probe" probe_kvm "$1"
	fi
	if [[ -w /dev/kvm && -e $probe/works ]]; then
		echo kvm
	else
		echo tcg
	fi
}

# qemu_share TAG PATH [OPTION]
qemu_share()
{
	machine+=(-virtfs "local,mount_tag=$1,path=${2//,/,,},security_model=none,multidevs=remap${3:+,$3}")
}

qemu_shares()
{
	qemu_share root / readonly=on
	qemu_share tmp /tmp
	qemu_share top "$TOP"
	qemu_share io "$io"
}

qemu_machine()
{
	local image=$kernel_dir/kernel accel cpu=host

	# Started directly, a kernel runs KASAN's checks before their memory is mapped.
	if [[ $kernel != debug ]]; then
		once "$kernel_dir/elf" unpack_image "$image"
		image=$kernel_dir/elf/vmlinux
	fi
	accel=$(accelerator "$image")
	[[ $accel == kvm ]] || cpu=max,la57=off
	machine=("${QEMU[@]}" -accel "$accel" -cpu "$cpu" -smp "$cpus,sockets=$cpus"
		-m "$memory" -kernel "$image" -initrd "$initramfs" -serial stdio
		-append "console=ttyS0 $KERNEL_ARGUMENTS kfec_io=$io mitigations=off no_timer_check
			 tsc=reliable cryptomgr.notests init_on_alloc=0")
	# ttyS1 has a loopback plug: QEMU both writes and reads this FIFO.
	mkfifo "$io/loopback"
	machine+=(-serial "pipe:$io/loopback")
	# Two NUMA nodes for the kernel that keeps unbound work on one.
	[[ $kernel != 6.1 ]] || ((cpus < 2)) || machine+=(
		-object "memory-backend-ram,id=low,size=$((memory / 2))M"
		-object "memory-backend-ram,id=high,size=$((memory - memory / 2))M"
		-numa "node,memdev=low,cpus=0" -numa "node,memdev=high,cpus=1-$((cpus - 1))")
	qemu_shares
}

# A plain ARMv8.0 processor: later ones' pointer authentication is slow to emulate.
arm64_machine()
{
	machine=(qemu-system-aarch64 "${QEMU_OPTIONS[@]}" -machine "virt,gic-version=3"
		-cpu cortex-a72 -smp "$cpus" -m "$memory"
		-kernel "$kernel_dir/kernel" -initrd "$initramfs" -serial stdio
		-append "console=ttyAMA0 $KERNEL_ARGUMENTS kfec_io=$io mitigations=off
			 cryptomgr.notests init_on_alloc=0")
	qemu_shares
}

uml_machine()
{
	# On its way out User Mode Linux signals its whole process group.
	# shellcheck disable=SC2206 # one argument a word
	machine=(setsid "$kernel_dir/kernel" "mem=${memory}M" "initrd=$initramfs" "uml_dir=$io"
		con=null 'con0=null,fd:1' $KERNEL_ARGUMENTS "kfec_io=$io")
}

# Set the array "machine" to the command that boots the chosen kernel, with its
# console on standard output.
choose_machine()
{
	local initramfs

	initramfs=$kernel_dir/boot-$(cat "$TOP"/tools/vm/{init,machine.sh} | fingerprint)
	once "$initramfs" make_initramfs "$kernel_dir"
	initramfs+=/initramfs
	case $kernel in
	uml) uml_machine ;;
	*arm64) arm64_machine ;;
	*) qemu_machine ;;
	esac
}
