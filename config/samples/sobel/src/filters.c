#include "sobel.h"

#include <stddef.h>

void rgb_to_gray(int pixels, const uint8_t *rgb, uint8_t *gray) {
    for (int i = 0; i < pixels; i++, rgb += 3) {
        gray[i] = (uint8_t)((77 * rgb[0] + 150 * rgb[1] + 29 * rgb[2] + 128) >> 8);
    }
}

/* The rows are apart, or the same. */
static void copy_row(uint8_t *to, const uint8_t *from, int width) {
    for (int x = 0; x < width; x++) {
        to[x] = from[x];
    }
}

/* Row y, or the nearest one that the picture has. */
static const uint8_t *row_at(const uint8_t *picture, int width, int height, int y) {
    return picture + (ptrdiff_t)width * (y < 0 ? 0 : y < height ? y : height - 1);
}

void split(int slices, int width, int height, uint8_t *in, uint8_t *out) {
    if (out == NULL) {
        /* All is in place but the row above the picture and the row below, for which the script has made room. */
        copy_row(in - width, in, width);
        copy_row(in + (ptrdiff_t)width * height, row_at(in, width, height, height), width);
        return;
    }
    const int rows = height / slices;
    for (int slice = 0; slice < slices; slice++) {
        for (int y = slice * rows - 1; y <= (slice + 1) * rows; y++, out += width) {
            copy_row(out, row_at(in, width, height, y), width);
        }
    }
}

/* The filters look at the columns left, x and right of the rows a, b and c. */

static inline uint8_t gradient(const uint8_t *a, const uint8_t *b, const uint8_t *c, int left, int x, int right) {
    const int across = a[right] + 2 * b[right] + c[right] - a[left] - 2 * b[left] - c[left];
    const int down = c[left] + 2 * c[x] + c[right] - a[left] - 2 * a[x] - a[right];
    return (uint8_t)(((across < 0 ? -across : across) + (down < 0 ? -down : down)) >> 3);
}

void sobel(int width, int rows, const uint8_t *restrict in, uint8_t *restrict out) {
    for (int y = 0; y < rows; y++, in += width, out += width) {
        const uint8_t *const a = in, *const b = a + width, *const c = b + width;
        out[0] = gradient(a, b, c, 0, 0, 1);
        for (int x = 1; x < width - 1; x++) {
            out[x] = gradient(a, b, c, x - 1, x, x + 1);
        }
        out[width - 1] = gradient(a, b, c, width - 2, width - 1, width - 1);
    }
}

static inline uint8_t min(uint8_t p, uint8_t q) { return p < q ? p : q; }
static inline uint8_t max(uint8_t p, uint8_t q) { return p > q ? p : q; }
static inline uint8_t lowest(uint8_t p, uint8_t q, uint8_t r) { return min(min(p, q), r); }
static inline uint8_t highest(uint8_t p, uint8_t q, uint8_t r) { return max(max(p, q), r); }
static inline uint8_t middle(uint8_t p, uint8_t q, uint8_t r) { return max(min(p, q), min(max(p, q), r)); }

/* Once each column is sorted, the median of nine is the middle of the highest low, the middle middle and the lowest high. */
static inline uint8_t median_of_nine(const uint8_t *a, const uint8_t *b, const uint8_t *c, int left, int x, int right) {
    return middle(highest(lowest(a[left], b[left], c[left]), lowest(a[x], b[x], c[x]), lowest(a[right], b[right], c[right])),
                  middle(middle(a[left], b[left], c[left]), middle(a[x], b[x], c[x]), middle(a[right], b[right], c[right])),
                  lowest(highest(a[left], b[left], c[left]), highest(a[x], b[x], c[x]), highest(a[right], b[right], c[right])));
}

static void median_row(const uint8_t *a, const uint8_t *b, const uint8_t *c, int width, uint8_t *restrict out) {
    out[0] = median_of_nine(a, b, c, 0, 0, 1);
    for (int x = 1; x < width - 1; x++) {
        out[x] = median_of_nine(a, b, c, x - 1, x, x + 1);
    }
    out[width - 1] = median_of_nine(a, b, c, width - 2, width - 1, width - 1);
}

void median(int width, int height, const uint8_t *in, uint8_t *out, void *work) {
    /* In place, a row is overwritten while the next one still needs it, so the filter reads copies. */
    uint8_t *a = work, *b = a + width, *c = b + width;
    copy_row(a, in, width);
    copy_row(b, in, width);
    for (int y = 0; y < height; y++, out += width) {
        copy_row(c, row_at(in, width, height, y + 1), width);
        median_row(a, b, c, width, out);
        uint8_t *const spare = a;
        a = b;
        b = c;
        c = spare;
    }
}

void median_slice(int width, int rows, const uint8_t *in, uint8_t *out) {
    for (int y = 0; y < rows; y++, in += width, out += width) {
        median_row(in, in + width, in + 2 * width, width, out);
    }
}
