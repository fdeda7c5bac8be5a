/* What every hart runs from reset, at the first address of the program. */
#include "inlay_runtime.h"

#ifndef INLAY_NO_MAIN

#define INLAY_TEXT(x) #x
#define INLAY_NUMBER(x) INLAY_TEXT(x)

#define INLAY_DECLARE_STACK(core) extern char inlay_stack_##core[];
#define INLAY_STACK(core) inlay_stack_##core,
INLAY_EACH_CORE(INLAY_DECLARE_STACK)
__attribute__((used)) char *const inlay_stacks[] = {INLAY_EACH_CORE(INLAY_STACK)};

#if __riscv_xlen == 64
#define INLAY_LOAD_STACK "slli t1, a0, 3; add t0, t0, t1; ld sp, (t0)\n"
#else
#define INLAY_LOAD_STACK "slli t1, a0, 2; add t0, t0, t1; lw sp, (t0)\n"
#endif

/* Interrupts stay off. One that is enabled in mie still ends a wfi. */
__asm__(".pushsection .inlay_reset, \"ax\", @progbits\n"
        ".globl inlay_reset\n"
        "inlay_reset:\n"
        "    csrr a0, mhartid\n"
        "    li t0, " INLAY_NUMBER(INLAY_CORES) "\n"
        "    bgeu a0, t0, inlay_park\n"
        "    csrwi mie, 8            # the software interrupt\n"
        "    beqz a0, 2f\n"
        "1:  wfi                     # until hart 0 has prepared the globals\n"
        "    csrr t0, mip\n"
        "    andi t0, t0, 8\n"
        "    beqz t0, 1b\n"
        "2:  fence\n"
        "    la t0, inlay_trap\n"
        "    csrw mtvec, t0\n"
        "    li t0, 1 << 13          # turns on the floating-point unit, if there is one\n"
        "    csrs mstatus, t0\n"
        "    la t0, inlay_stacks\n" INLAY_LOAD_STACK
        "    call inlay_boot\n"
        "inlay_park:\n"
        "    csrwi mie, 0\n"
        "    wfi\n"
        "    j inlay_park\n"
        ".balign 4\n"
        "inlay_trap:                 # takes a fresh stack, since the old one may be the cause\n"
        "    csrr a0, mhartid\n"
        "    la t0, inlay_stacks\n" INLAY_LOAD_STACK
        "    csrr a0, mcause\n"
        "    csrr a1, mepc\n"
        "    call inlay_fault\n"
        ".popsection\n");

extern const char inlay_reset[];

uintptr_t inlay_entry(int core) {
    (void)core;
    return (uintptr_t)inlay_reset;
}

#endif
