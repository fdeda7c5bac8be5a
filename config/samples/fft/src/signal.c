/* Both ends of the transform: a tone that rises from block to block, in noise, and a check of its spectrum. */
#include "fft.h"
#include "inlay.h"

static float noise(uint32_t seed) {
    seed = (seed ^ seed >> 15) * 2654435761u;
    seed = (seed ^ seed >> 13) * 2246822519u;
    return (float)(seed >> 16) / 32768 - 1;
}

static complex_t sample(uint32_t size, uint32_t block, uint32_t t) {
    const uint32_t pitch = 5 + 37 * block, seed = 2 * (block * size + t);
    return plus(root(0u - pitch * t, size), (complex_t){noise(seed), noise(seed + 1)});
}

void source(int size, complex_t *out) {
    static uint32_t block;
    for (int t = 0; t < size; t++) {
        out[t] = sample((uint32_t)size, block, (uint32_t)t);
    }
    block++;
}

static float power(complex_t z) { return z.re * z.re + z.im * z.im; }

static void say(const char *text, int64_t number) {
    inlay_print(text);
    inlay_print_number(number);
}

/* The ith bin that a block checks. An odd step crosses the rows and the columns of the matrix, and comes to every bin in turn. */
static uint32_t chosen_bin(int size, int bins, uint32_t block, int i) {
    return (block * (uint32_t)bins + (uint32_t)i) * (uint32_t)(size / bins | 1) % (uint32_t)size;
}

/* The definition of the DFT. */
static void direct_dft(int size, int bins, uint32_t block, complex_t *sums) {
    for (uint32_t t = 0; t < (uint32_t)size; t++) {
        const complex_t x = sample((uint32_t)size, block, t);
        for (int i = 0; i < bins; i++) {
            const complex_t term = product(x, root(chosen_bin(size, bins, block, i) * t, (uint32_t)size));
            sums[i] = t == 0 ? term : plus(sums[i], term);
        }
    }
}

void check(int size, int bins, const complex_t *spectrum, void *work) {
    static uint32_t block;
    complex_t *const direct = work;
    direct_dft(size, bins, block, direct);

    say("block ", block);
    for (int i = 0; i < bins; i++) {
        const uint32_t bin = chosen_bin(size, bins, block, i);
        /* The noise alone gives a bin a power of about size, and the rounding of a sum grows with the sum. */
        if (!(power(minus(spectrum[bin], direct[i])) < 1e-6f * ((float)size + power(direct[i])))) {
            say(": the direct DFT differs at bin ", bin);
            inlay_print("\n");
            inlay_exit(1);
        }
    }
    int peak = 0;
    for (int bin = 1; bin < size; bin++) {
        peak = power(spectrum[bin]) > power(spectrum[peak]) ? bin : peak;
    }
    say(": peak at bin ", peak);
    say(" of power ", (int32_t)(power(spectrum[peak]) / (float)size));
    say(", ", bins);
    inlay_print(" bins equal the direct DFT\n");
    block++;
}
