#include "regions.h"

#include "inlay.h"

/* How far an object may move from one frame to the next. */
enum { REACH = 8 };

static int min(int a, int b) { return a < b ? a : b; }

static int distance(int a, int b) { return a < b ? b - a : a - b; }

static int pixel(const inlay_array *picture, int y, int x) { return ((const uint8_t *)picture->base)[y * picture->strides[0] + x * picture->strides[1]]; }

static int is_bright(const inlay_array *picture, int top, int left, int rows, int columns) {
    if (top < 0 || left < 0 || top + rows > picture->extents[0] || left + columns > picture->extents[1]) {
        return 0;
    }
    for (int y = top; y < top + rows; y++) {
        for (int x = left; x < left + columns; x++) {
            if (pixel(picture, y, x) >= BRIGHT) {
                return 1;
            }
        }
    }
    return 0;
}

/* Widens a box from the top pixel of an object, until all round it is dark. */
static struct box grow(const inlay_array *picture, int top, int left) {
    int rows = 1, columns = 1;
    for (;;) {
        if (is_bright(picture, top, left - 1, rows, 1)) {
            left--, columns++;
        } else if (is_bright(picture, top, left + columns, rows, 1)) {
            columns++;
        } else if (is_bright(picture, top + rows, left, 1, columns)) {
            rows++;
        } else {
            return (struct box){(int16_t)top, (int16_t)left, (int16_t)rows, (int16_t)columns};
        }
    }
}

static int is_boxed(const struct box *boxes, int count, int y, int x) {
    for (const struct box *b = boxes; b < boxes + count; b++) {
        if (b->top <= y && y < b->top + b->rows && b->left <= x && x < b->left + b->columns) {
            return 1;
        }
    }
    return 0;
}

void find(int most, int side, const inlay_array *in, inlay_array *boxes, inlay_array *regions) {
    struct box *const found = inlay_new(boxes, most);
    int count = 0;
    for (int y = 0; y < in->extents[0]; y++) {
        for (int x = 0; x < in->extents[1] && count < most; x++) {
            if (pixel(in, y, x) >= BRIGHT && !is_boxed(found, count, y, x)) {
                const struct box b = found[count] = grow(in, y, x);
                regions[count++] = inlay_window(*in, b.top, b.left, min(b.rows, side), min(b.columns, side));
            }
        }
    }
    *boxes = inlay_slice(*boxes, 0, 0, count, 1);
}

void measure(const inlay_array *in, int32_t *area) {
    int32_t bright = 0;
    for (int y = 0; y < in->extents[0]; y++) {
        for (int x = 0; x < in->extents[1]; x++) {
            bright += pixel(in, y, x) >= BRIGHT;
        }
    }
    *area = bright;
}

/* The mean difference of two views, laid corner on corner. */
static int difference(const inlay_array *a, const inlay_array *b) {
    const int rows = min(a->extents[0], b->extents[0]), columns = min(a->extents[1], b->extents[1]);
    int total = 0;
    for (int y = 0; y < rows; y++) {
        for (int x = 0; x < columns; x++) {
            total += distance(pixel(a, y, x), pixel(b, y, x));
        }
    }
    return total / (rows * columns);
}

void follow(int most, const inlay_array *boxes, const int32_t *areas, const inlay_array *regions, const inlay_array *before,
            const inlay_array *known, inlay_array *sights, inlay_array *tracks) {
    static int32_t ids;
    const int count = min(boxes->extents[0], most);
    struct track *const now = inlay_new(tracks, count);
    for (int i = 0; i < count; i++) {
        const struct box box = *(const struct box *)inlay_at(*boxes, i);
        const struct track *best = NULL;
        for (int j = 0, least = BRIGHT / 2; j < known->extents[0]; j++) {
            const struct track *const old = inlay_at(*known, j);
            if (distance(old->box.top, box.top) <= REACH && distance(old->box.left, box.left) <= REACH && difference(&before[j], &regions[i]) < least) {
                best = old, least = difference(&before[j], &regions[i]);
            }
        }
        now[i] = (struct track){box, best != NULL ? best->id : ids++, best != NULL ? best->age + 1 : 1, areas[i]};
        sights[i] = regions[i];
    }
}

static void print(const char *text, int64_t number) {
    inlay_print(text);
    inlay_print_number(number);
}

void report(const inlay_array *in) {
    static int64_t frame;
    print("frame ", frame++);
    print(": objects ", in->extents[0]);
    for (int i = 0; i < in->extents[0]; i++) {
        const struct track *const t = inlay_at(*in, i);
        print("; #", t->id);
        print(" at ", t->box.left);
        print(",", t->box.top);
        print(" area ", t->area);
        print(" age ", t->age);
    }
    inlay_print("\n");
}
