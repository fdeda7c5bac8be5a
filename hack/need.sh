#!/bin/sh
# Names every listed prerequisite that is missing, and how to get it, before any slow step has begun.
set -eu

source_of() {
	case $1 in
	go) echo "Go 1.26 or later, from https://go.dev/dl" ;;
	cc) echo "a C compiler, such as the Debian package gcc" ;;
	arm-none-eabi-gcc) echo "the Debian package gcc-arm-none-eabi" ;;
	riscv64-unknown-elf-gcc) echo "the Debian package gcc-riscv64-unknown-elf" ;;
	qemu-system-riscv64) echo "the Debian package qemu-system-misc" ;;
	*) echo "the Debian package $1" ;;
	esac
}

status=0
for name in "$@"; do
	case $name in
	*/*) [ -d "$name" ] && continue
		echo "The folder $name is missing: see docs/development.md for what it holds." >&2 ;;
	*) command -v "$name" >/dev/null && continue
		echo "$name is not on the PATH: install $(source_of "$name")." >&2 ;;
	esac
	status=1
done
exit $status
