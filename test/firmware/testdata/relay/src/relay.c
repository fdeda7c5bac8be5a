#include "inlay.h"
#include "inlay_actors.h"

#ifndef AT_THE_END
#define AT_THE_END inlay_stop()
#endif
#ifndef BALLAST
#define BALLAST 1
#endif

static volatile uint32_t hash = 2166136261u, rounds;
static volatile uint32_t ballast[BALLAST];

void begin(void) { inlay_print_number(hash + rounds + ballast[0]); }

void mix(uint8_t *in, uint8_t *out) {
    for (int i = 0; i < 3; i++) {
        out[i] = (uint8_t)(5 * in[i] + in[(i + 1) % 3] + i);
    }
}

void watch(uint8_t *in, uint8_t *out) {
    for (int i = 0; i < 18; i++) {
        hash = (hash ^ in[i]) * 16777619u;
        out[i] = (uint8_t)(hash >> 24);
    }
    if (++rounds == 200) {
        inlay_print(" ");
        inlay_print_number(hash);
        inlay_print("\n");
        AT_THE_END;
    }
}
