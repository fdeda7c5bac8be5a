/* The port to Arm Cortex-M. Only inlay_runtime.c includes it. A second core is started as on Arm's SSE-200. */

/* The address of a CMSDK UART, or 0 to print through a debugger's semihosting. */
#ifndef INLAY_UART
#define INLAY_UART 0
#endif

#define INLAY_REGISTER(address) (*(volatile uint32_t *)(address))

/* The data caches of Cortex-M have lines of 32 bytes, whatever the board says. */
#define INLAY_PORT_LINE (INLAY_LONGEST_LINE == 0 ? 0 : INLAY_LONGEST_LINE < 32 ? 32 : INLAY_LONGEST_LINE)

static void inlay_port_fence(void) { __asm__ volatile("dsb" ::: "memory"); }

static void inlay_maintain(uintptr_t operation, void *start, size_t size) {
    inlay_port_fence();
    for (uintptr_t at = (uintptr_t)start & ~(uintptr_t)31; INLAY_PORT_LINE > 0 && at < (uintptr_t)start + size; at += 32) {
        INLAY_REGISTER(operation) = at;
    }
    inlay_port_fence();
}

static void inlay_port_write_back(void *start, size_t size) { inlay_maintain(0xE000EF68 /* DCCMVAC */, start, size); }

static void inlay_port_invalidate(void *start, size_t size) { inlay_maintain(0xE000EF5C /* DCIMVAC */, start, size); }

/* Not every chip passes one core's sev on to the other, so a waiter spins. */
#define inlay_port_doze(core) ((void)(core))
#define inlay_port_rouse() ((void)0)

#include "inlay_polling.h"

#define inlay_port_start(core) ((void)(core))
#define inlay_port_finish(core) ((void)(core))

#ifndef INLAY_NO_MAIN
_Static_assert(INLAY_CORES <= 2, "this port starts two cores at most: write one for the chip, and build with PORT=my_port.h");

static void inlay_port_launch(int core, uintptr_t vectors) {
    INLAY_REGISTER(0x50021114 /* INITSVTOR1 */) = vectors;
    inlay_port_fence();
    INLAY_REGISTER(0x50021118 /* CPUWAIT */) &= ~(1u << core);
}
#endif

static void inlay_semihost(uint32_t operation, const void *argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static void inlay_port_print(const char *text) {
#if INLAY_UART
    enum { DATA = 0, STATE = 4, CONTROL = 8, DIVIDER = 16, FULL = 1, SEND = 1 };
    INLAY_REGISTER(INLAY_UART + DIVIDER) = 217; /* 115,200 baud at 25 MHz */
    INLAY_REGISTER(INLAY_UART + CONTROL) = SEND;
    for (; *text != '\0'; text++) {
        while (INLAY_REGISTER(INLAY_UART + STATE) & FULL) {
        }
        INLAY_REGISTER(INLAY_UART + DATA) = (uint8_t)*text;
    }
#else
    inlay_semihost(0x04 /* SYS_WRITE0 */, text);
#endif
}

static void inlay_port_exit(int status) {
    const uint32_t reason[] = {0x20026 /* the application has ended */, (uint32_t)status};
    inlay_semihost(0x20 /* SYS_EXIT_EXTENDED */, reason);
    for (;;) {
        __asm__ volatile("wfi");
    }
}
