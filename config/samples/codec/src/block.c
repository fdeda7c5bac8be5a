#include "codec.h"

/* The weight of sample n in frequency k of the orthonormal DCT, in 4096ths. */
static int32_t basis(int k, int n) {
    static const int16_t cosine[9] = {2048, 2009, 1892, 1703, 1448, 1138, 784, 400, 0};
    int angle = (2 * n + 1) * k % 32;
    if (k == 0) {
        return cosine[4];
    }
    if (angle > 16) {
        angle = 32 - angle;
    }
    return angle > 8 ? -cosine[16 - angle] : cosine[angle];
}

static int32_t rounded(int32_t n, int32_t by) { return (n < 0 ? n - by / 2 : n + by / 2) / by; }

/* Transforms the rows and then the columns. Between the two, values keep three bits of fraction. */
static void both_ways(int backward, const int16_t *in, int16_t *out) {
    int32_t half[BLOCK];
    for (int i = 0; i < BLOCK; i++) {
        int32_t sum = 0;
        for (int n = 0; n < SIDE; n++) {
            sum += in[i / SIDE * SIDE + n] * (backward ? basis(n, i % SIDE) : basis(i % SIDE, n));
        }
        half[i] = rounded(sum, 512);
    }
    for (int i = 0; i < BLOCK; i++) {
        int32_t sum = 0;
        for (int n = 0; n < SIDE; n++) {
            sum += half[n * SIDE + i % SIDE] * (backward ? basis(n, i / SIDE) : basis(i / SIDE, n));
        }
        out[i] = (int16_t)rounded(sum, 32768);
    }
}

void transform(const int16_t *in, int16_t *out) { both_ways(0, in, out); }

void inverse(const int16_t *in, int16_t *out) { both_ways(1, in, out); }

/* Rounding leans towards zero, so that what the last frame got wrong is not coded again. */
void quantise(int step, const int16_t *in, int16_t *out) {
    for (int i = 0; i < BLOCK; i++) {
        out[i] = (int16_t)((in[i] + (in[i] < 0 ? -step : step) / 3) / step);
    }
}

void restore(int step, const int16_t *in, int16_t *out) {
    for (int i = 0; i < BLOCK; i++) {
        out[i] = (int16_t)(in[i] * step);
    }
}
