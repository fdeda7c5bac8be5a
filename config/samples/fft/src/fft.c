#include "fft.h"

complex_t root(uint32_t k, uint32_t n) {
    /* Whole quarter turns are exact. What is left is at most an eighth of a turn, where short Taylor series are enough. */
    const int32_t at = (int32_t)(k & (n - 1)), quarters = (4 * at + (int32_t)n / 2) / (int32_t)n;
    const float x = 1.57079633f * (float)(4 * at - quarters * (int32_t)n) / (float)n, xx = x * x;
    const float cosine = 1 + xx * (-1.0f / 2 + xx * (1.0f / 24 + xx * (-1.0f / 720 + xx * (1.0f / 40320))));
    const float sine = x * (1 + xx * (-1.0f / 6 + xx * (1.0f / 120 + xx * (-1.0f / 5040 + xx * (1.0f / 362880)))));
    switch (quarters % 4) {
    case 0: return (complex_t){cosine, -sine};
    case 1: return (complex_t){-sine, -cosine};
    case 2: return (complex_t){-cosine, sine};
    default: return (complex_t){sine, cosine};
    }
}

/* Reads both before it writes either, so out may be in. */
static void exchange(const complex_t *in, complex_t *out, int i, int j) {
    const complex_t a = in[i], b = in[j];
    out[i] = b;
    out[j] = a;
}

void transpose(int side, const complex_t *in, complex_t *out) {
    for (int y = 0; y < side; y++) {
        for (int x = y; x < side; x++) {
            exchange(in, out, y * side + x, x * side + y);
        }
    }
}

static int reverse_bits(int i, int side) {
    int reversed = 0;
    for (; side > 1; side /= 2, i /= 2) {
        reversed = 2 * reversed + i % 2;
    }
    return reversed;
}

/* Radix 2, decimated in time. */
void fft(int side, const complex_t *in, complex_t *out) {
    for (int i = 0; i < side; i++) {
        const int j = reverse_bits(i, side);
        if (i <= j) {
            exchange(in, out, i, j);
        }
    }
    for (int half = 1; half < side; half *= 2) {
        for (int k = 0; k < half; k++) {
            const complex_t w = root((uint32_t)k, 2 * (uint32_t)half);
            for (int i = k; i < side; i += 2 * half) {
                const complex_t even = out[i], odd = product(w, out[i + half]);
                out[i] = plus(even, odd);
                out[i + half] = minus(even, odd);
            }
        }
    }
}

void number_rows(int side, uint32_t *out) {
    for (int row = 0; row < side; row++) {
        out[row] = (uint32_t)row;
    }
}

void twiddle(int side, const uint32_t *row, const complex_t *in, complex_t *out) {
    for (int x = 0; x < side; x++) {
        out[x] = product(in[x], root(*row * (uint32_t)x, (uint32_t)(side * side)));
    }
}
