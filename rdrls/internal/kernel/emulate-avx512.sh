#!/usr/bin/env bash
# Runs the kernel tests on an emulated Skylake-X, for machines without AVX-512,
# which QEMU does not emulate. It needs Debian and these of its packages:
#   bochs bochs-term bochsbios vgabios isolinux syslinux-common xorriso cpio tmux
set -euo pipefail
work=$(mktemp -d)
trap 'tmux -S "$work/tmux" kill-server 2>/dev/null; rm -rf "$work"' EXIT
mkdir -p "$work/root" "$work/iso/isolinux"
(cd "$(dirname "$0")" && CGO_ENABLED=0 go test -c -o "$work/root/init" .)
cd "$work"

# The test binary is the only program of a small Linux.
apt-get download -qq "$(apt-cache depends linux-image-cloud-amd64 | awk '/Depends/ {print $2; exit}')"
dpkg-deb --fsys-tarfile linux-image-*.deb | tar -xO --wildcards './boot/vmlinuz*' >iso/vmlinuz
(cd root && echo init | cpio --quiet -o -H newc) >iso/initrd
cp /usr/lib/ISOLINUX/isolinux.bin /usr/lib/syslinux/modules/bios/ldlinux.c32 iso/isolinux/
# The compact forms of XSAVE are turned off, to keep to what the emulator does best.
cat >iso/isolinux/isolinux.cfg <<'CONFIG'
DEFAULT test
LABEL test
KERNEL /vmlinuz
APPEND initrd=/initrd console=ttyS0,115200 quiet noxsaves clearcpuid=xsavec,xsaves,pku,fsrm mitigations=off cryptomgr.notests -- -test.v -test.run=TestKernelsMatch|TestAssemblyKernels
CONFIG
xorriso -as mkisofs -quiet -o boot.iso -b isolinux/isolinux.bin -no-emul-boot -boot-load-size 4 -boot-info-table iso 2>/dev/null
cat >bochsrc <<'CONFIG'
megs: 512
cpu: model=corei7_skylake_x, ips=200000000
ata0-master: type=cdrom, path=boot.iso, status=inserted
boot: cdrom
com1: enabled=1, mode=file, dev=serial.txt
display_library: term
log: bochs.log
sound: driver=dummy
CONFIG
echo continue >commands
tmux -S "$work/tmux" new-session -d 'bochs -q -f bochsrc -rc commands'

for _ in $(seq 900); do
  grep -qs 'Kernel panic' serial.txt && break # which is how Linux takes the end of its first program
  sleep 1
done
grep -v '^\[' serial.txt
grep -q 'checked avx512' serial.txt && grep -q '^PASS' serial.txt
