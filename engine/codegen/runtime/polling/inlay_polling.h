/* The second half of a port for cores that share some memory and have no operating system: flags that are polled, and
 * copies made by the processor. The first half defines, before it includes this:
 *
 *   INLAY_PORT_LINE                               the longest cache line to keep in step, or 0
 *   inlay_port_write_back, inlay_port_invalidate  on whole lines
 *   inlay_port_fence()                            orders this core's loads and stores, for the compiler too
 *   inlay_port_doze(core), inlay_port_rouse()     a doze may last until another core rouses; both may do nothing
 */

void *memmove(void *, const void *, size_t);

/* Each flag has a line of its own, so that writing one back overwrites no other. */
#define INLAY_FLAG_SIZE (INLAY_PORT_LINE > 4 ? INLAY_PORT_LINE : 4)

#ifdef __TI_COMPILER_VERSION__
#pragma DATA_SECTION(inlay_flags, ".inlay_flags")
#pragma DATA_ALIGN(inlay_flags, INLAY_FLAG_SIZE)
#else
_Alignas(INLAY_FLAG_SIZE)
#endif
static volatile uint32_t inlay_flags[INLAY_FLAGS][INLAY_FLAG_SIZE / 4];

static uint32_t inlay_port_peek(int flag) {
    if (INLAY_PORT_LINE > 0) {
        inlay_port_invalidate((void *)(uintptr_t)inlay_flags[flag], INLAY_FLAG_SIZE);
    }
    const uint32_t value = inlay_flags[flag][0];
    inlay_port_fence();
    return value;
}

static void inlay_port_signal(int flag, uint32_t value) {
    inlay_port_fence();
    inlay_flags[flag][0] = value;
    if (INLAY_PORT_LINE > 0) {
        inlay_port_write_back((void *)(uintptr_t)inlay_flags[flag], INLAY_FLAG_SIZE);
    }
    inlay_port_fence();
    inlay_port_rouse();
}

static void inlay_port_wait(int core, int flag, uint32_t value) {
    while (!INLAY_REACHED(inlay_port_peek(flag), value)) {
        inlay_port_doze(core);
    }
}

#define inlay_port_copy memmove

/* A port with a DMA engine defines inlay_port_transfer as a macro. */
#ifndef inlay_port_transfer

/* Evicts the lines around some bytes. A cache may do that at any time, so it upsets no plan. */
static void inlay_evict(const void *start, size_t size) {
    if (INLAY_PORT_LINE > 0) {
        const uintptr_t mask = INLAY_FLAG_SIZE - 1, first = (uintptr_t)start & ~mask;
        size = ((uintptr_t)start - first + size + mask) & ~mask;
        inlay_port_write_back((void *)first, size);
        inlay_port_invalidate((void *)first, size);
    }
}

static void inlay_port_transfer(void *to, const void *from, size_t size) {
    inlay_evict(from, size);
    inlay_evict(to, size);
    memmove(to, from, size);
    inlay_evict(to, size);
    inlay_evict(from, size);
}

#endif
