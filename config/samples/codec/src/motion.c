#include "codec.h"

/* The offset of pixel i of block b in a picture. */
static int pixel(int width, int b, int i) {
    int columns = width / SIDE;
    return (b / columns * SIDE + i / SIDE) * width + b % columns * SIDE + i % SIDE;
}

static int magnitude(int n) { return n < 0 ? -n : n; }

static int difference(int width, const uint8_t *a, const uint8_t *b) {
    int sum = 0;
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) {
            sum += magnitude(a[y * width + x] - b[y * width + x]);
        }
    }
    return sum;
}

/* A full search. Long vectors cost more bits, so they have to fit a little better. */
void estimate(int width, int height, int reach, const uint8_t *current, const uint8_t *previous, vector_t *vectors) {
    for (int b = 0; b < width * height / BLOCK; b++) {
        int at = pixel(width, b, 0), left = at % width, top = at / width, best = INT32_MAX;
        for (int y = -reach; y <= reach; y++) {
            for (int x = -reach; x <= reach; x++) {
                if (left + x < 0 || top + y < 0 || left + x + SIDE > width || top + y + SIDE > height) {
                    continue;
                }
                int cost = difference(width, current + at, previous + at + y * width + x) + 4 * (magnitude(x) + magnitude(y));
                if (cost < best) {
                    best = cost;
                    vectors[b] = (vector_t){(int8_t)x, (int8_t)y};
                }
            }
        }
    }
}

void predict(int width, int height, const uint8_t *previous, const vector_t *vectors, uint8_t *out) {
    for (int n = 0; n < width * height; n++) {
        int at = pixel(width, n / BLOCK, n % BLOCK);
        out[at] = previous[at + vectors[n / BLOCK].y * width + vectors[n / BLOCK].x];
    }
}

void subtract(int width, int height, const uint8_t *current, const uint8_t *prediction, int16_t *out) {
    for (int n = 0; n < width * height; n++) {
        int at = pixel(width, n / BLOCK, n % BLOCK);
        out[n] = (int16_t)(current[at] - prediction[at]);
    }
}

void add(int width, int height, const uint8_t *prediction, const int16_t *residual, uint8_t *out) {
    for (int n = 0; n < width * height; n++) {
        int at = pixel(width, n / BLOCK, n % BLOCK), value = prediction[at] + residual[n];
        out[at] = (uint8_t)(value < 0 ? 0 : value > 255 ? 255 : value);
    }
}
