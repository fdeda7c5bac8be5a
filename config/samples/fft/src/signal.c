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

/* The definition of the DFT, for the bins first, first + step and so on. */
static void direct_dft(uint32_t size, uint32_t block, uint32_t first, uint32_t step, complex_t *sums) {
    for (uint32_t t = 0; t < size; t++) {
        const complex_t x = sample(size, block, t);
        for (uint32_t bin = first; bin < size; bin += step) {
            const complex_t term = product(x, root(bin * t, size));
            sums[bin / step] = t == 0 ? term : plus(sums[bin / step], term);
        }
    }
}

void check(int size, int bins, const complex_t *spectrum, void *work) {
    static uint32_t block;
    const uint32_t step = (uint32_t)(size / bins), first = block % step;
    complex_t *const direct = work;
    direct_dft((uint32_t)size, block, first, step, direct);

    say("block ", block++);
    for (uint32_t bin = first; bin < (uint32_t)size; bin += step) {
        /* The noise alone gives a bin a power of about size, and the rounding of a sum grows with the sum. */
        const complex_t want = direct[bin / step];
        if (!(power(minus(spectrum[bin], want)) < 1e-6f * ((float)size + power(want)))) {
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
}
