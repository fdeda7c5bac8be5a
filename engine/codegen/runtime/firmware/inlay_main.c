/* Takes the cores from reset to their work. An application with start-up code of its own defines INLAY_NO_MAIN. */
#include "inlay_runtime.h"

#ifndef INLAY_NO_MAIN

#ifndef INLAY_ITERATIONS
#define INLAY_ITERATIONS INLAY_FOREVER
#endif

/* From the linker script. All are multiples of 4. */
extern const uint32_t inlay_data_image[];
extern uint32_t inlay_data_start[], inlay_data_end[], inlay_bss_start[], inlay_bss_end[];

static size_t inlay_distance(const void *start, const void *end) { return (uintptr_t)end - (uintptr_t)start; }

static void inlay_prepare_globals(void) {
    for (size_t i = 0; i < inlay_distance(inlay_data_start, inlay_data_end) / 4; i++) {
        inlay_data_start[i] = inlay_data_image[i];
    }
    for (size_t i = 0; i < inlay_distance(inlay_bss_start, inlay_bss_end) / 4; i++) {
        inlay_bss_start[i] = 0;
    }
    inlay_write_back(inlay_data_start, inlay_distance(inlay_data_start, inlay_bss_end));
}

void inlay_boot(int core) {
    if (core == 0) {
        inlay_prepare_globals();
        for (int peer = 1; peer < INLAY_CORES; peer++) {
            if (INLAY_HAS_WORK(peer)) {
                inlay_launch(peer, inlay_entry(peer));
            }
        }
    }
    inlay_run(core, INLAY_ITERATIONS);
    if (core == INLAY_FIRST_CORE) {
        inlay_exit(0);
    }
}

void inlay_fault(uintptr_t cause, uintptr_t address) {
    inlay_print("inlay: exception ");
    inlay_print_number((int64_t)cause);
    inlay_print(" at 0x");
    for (int shift = 8 * sizeof address - 4; shift >= 0; shift -= 4) {
        const char digit[] = {"0123456789abcdef"[address >> shift & 15], '\0'};
        inlay_print(digit);
    }
    inlay_print("\n");
    inlay_exit(70);
}

#endif
