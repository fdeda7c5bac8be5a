// Package firmware cross-compiles artifacts and boots them under QEMU. Its tests have the build tag firmware, and need
// Debian's gcc-riscv64-unknown-elf, gcc-arm-none-eabi, qemu-system-misc and qemu-system-arm, or their like.
package firmware
