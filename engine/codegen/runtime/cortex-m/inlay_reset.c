/* A vector table for each core. That of core 0 is at the first address of the program. */
#include "inlay_runtime.h"

#ifndef INLAY_NO_MAIN

static void inlay_reset(int core) {
#ifdef __ARM_FP
    *(volatile uint32_t *)0xE000ED88 /* CPACR */ |= 0xFu << 20;
    __asm__ volatile("dsb; isb" ::: "memory");
#endif
    inlay_boot(core);
    for (;;) {
        __asm__ volatile("wfi");
    }
}

/* Gets the registers that the core has pushed. With no debugger attached, a semihosting call ends up here, and is skipped. */
__attribute__((used)) void inlay_on_exception(uintptr_t *frame, uintptr_t number) {
    enum { PC = 6, SEMIHOSTING_CALL = 0xBEAB };
    extern const char inlay_code_start[], inlay_code_end[];
    const uintptr_t pc = frame[PC];
    if (pc - (uintptr_t)inlay_code_start < (uintptr_t)inlay_code_end - (uintptr_t)inlay_code_start && *(const uint16_t *)pc == SEMIHOSTING_CALL) {
        frame[PC] += 2;
    } else {
        inlay_fault(number, pc);
    }
}

__attribute__((naked)) static void inlay_exception(void) {
    __asm__("mov r0, sp\n"
            "mrs r1, ipsr\n"
            "push {r4, lr}\n"
            "bl inlay_on_exception\n"
            "pop {r4, pc}\n");
}

/* No interrupt is enabled, and all faults become a HardFault, so the table can end there. */
struct inlay_vectors {
    _Alignas(128) char *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
};

#define INLAY_DEFINE_RESET(core)      \
    extern char inlay_stack_##core[]; \
    void inlay_reset_##core(void) { inlay_reset(core); }
#define INLAY_VECTORS(core) {inlay_stack_##core, inlay_reset_##core, inlay_exception, inlay_exception},

INLAY_EACH_CORE(INLAY_DEFINE_RESET)
__attribute__((section(".inlay_reset"), used)) static const struct inlay_vectors inlay_vectors[] = {INLAY_EACH_CORE(INLAY_VECTORS)};

uintptr_t inlay_entry(int core) { return (uintptr_t)&inlay_vectors[core]; }

#endif
