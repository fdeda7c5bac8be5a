/* The port to RISC-V harts in machine mode. Only inlay_runtime.c includes it. The addresses are those of QEMU's virt. */

/* A CLINT, whose first words raise the harts' software interrupts. */
#ifndef INLAY_CLINT
#define INLAY_CLINT 0x02000000
#endif
/* An NS16550 that needs no setting up, or 0 for no console. */
#ifndef INLAY_UART
#define INLAY_UART 0x10000000
#endif
/* SiFive's test device, which ends a simulation, or 0. */
#ifndef INLAY_FINISHER
#define INLAY_FINISHER 0x00100000
#endif
/* Whether the harts have the Zicbom instructions. They are used only for memories that are not coherent. */
#ifndef INLAY_ZICBOM
#define INLAY_ZICBOM 1
#endif

#define INLAY_PORT_LINE INLAY_LONGEST_LINE

static void inlay_port_fence(void) { __asm__ volatile("fence" ::: "memory"); }

static void inlay_port_write_back(void *start, size_t size) {
    for (size_t at = 0; INLAY_ZICBOM && INLAY_PORT_LINE > 0 && at < size; at += INLAY_SHORTEST_LINE) {
        __asm__ volatile(".insn i 0x0f, 2, x0, %0, 1 # cbo.clean" : : "r"((char *)start + at) : "memory");
    }
    inlay_port_fence();
}

/* cbo.inval could throw away another hart's store to a memory that is coherent. */
static void inlay_port_invalidate(void *start, size_t size) {
    for (size_t at = 0; INLAY_ZICBOM && INLAY_PORT_LINE > 0 && at < size; at += INLAY_SHORTEST_LINE) {
        __asm__ volatile(".insn i 0x0f, 2, x0, %0, 2 # cbo.flush" : : "r"((char *)start + at) : "memory");
    }
    inlay_port_fence();
}

#ifdef INLAY_NO_MAIN
/* The interrupts are the application's, so a waiter spins. */
#define inlay_port_doze(core) ((void)(core))
#define inlay_port_rouse() ((void)0)
#else

static void inlay_set_interrupt(int hart, uint32_t pending) { ((volatile uint32_t *)INLAY_CLINT)[hart] = pending; }

/* The interrupt stays pending until it is cleared here, and the caller looks at its flag after that, so none is lost. */
static void inlay_port_doze(int core) {
    __asm__ volatile("wfi");
    inlay_set_interrupt(core, 0);
    inlay_port_fence();
}

static void inlay_port_rouse(void) {
    for (int hart = 0; INLAY_WORKING_CORES > 1 && hart < INLAY_CORES; hart++) {
        if (INLAY_HAS_WORK(hart)) {
            inlay_set_interrupt(hart, 1);
        }
    }
}

/* Every hart runs from reset, and waits for this interrupt. */
static void inlay_port_launch(int core, uintptr_t entry) {
    (void)entry;
    inlay_port_fence();
    inlay_set_interrupt(core, 1);
}
#endif

#include "inlay_polling.h"

#define inlay_port_start(core) ((void)(core))
#define inlay_port_finish(core) ((void)(core))

static void inlay_port_print(const char *text) {
    enum { DATA = 0, LINE_STATUS = 5, READY = 0x20 };
    volatile uint8_t *const uart = (volatile uint8_t *)INLAY_UART;
    for (; INLAY_UART != 0 && *text != '\0'; text++) {
        while (!(uart[LINE_STATUS] & READY)) {
        }
        uart[DATA] = (uint8_t)*text;
    }
}

static void inlay_port_exit(int status) {
#if INLAY_FINISHER
    enum { PASS = 0x5555, FAIL = 0x3333 };
    *(volatile uint32_t *)INLAY_FINISHER = status == 0 ? PASS : (uint32_t)status << 16 | FAIL;
#endif
    (void)status;
    for (;;) {
        __asm__ volatile("wfi");
    }
}
