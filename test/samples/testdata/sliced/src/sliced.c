#include "sliced.h"
#include "sobel.h"

void tick(int slices, int rows, int *drawn, int *summed) {
    static int frame;
    for (int i = 0; i < slices; i++) {
        drawn[2 * i] = frame;
        drawn[2 * i + 1] = summed[i] = i * rows;
    }
    frame++;
}

void draw(int width, int height, int rows, const int *place, uint8_t *rgb) { draw_rows(width, height, (uint32_t)place[0], place[1], rows, rgb); }

void summarise(int width, int rows, const int *first, const uint8_t *in, uint32_t *out) {
    const struct summary part = summarise_rows(width, *first, rows, in);
    out[0] = part.edges;
    out[1] = part.checksum;
}

void total(int slices, const uint32_t *in) {
    struct summary sum = {0, 0};
    for (int i = 0; i < slices; i++) {
        sum.edges += in[2 * i];
        sum.checksum += in[2 * i + 1];
    }
    print_summary(sum);
}
