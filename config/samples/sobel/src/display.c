/* A stand-in for a screen. */
#include "inlay.h"
#include "sobel.h"

/* The strength from which a pixel counts as an edge. */
enum { EDGE = 32 };

struct summary summarise_rows(int width, int first, int rows, const uint8_t *in) {
    struct summary total = {0, 0};
    for (int y = first; y < first + rows; y++, in += width) {
        /* Every weight is odd and depends on the place, so a pixel that changes or moves changes the sum. */
        uint32_t sum = 0;
        for (int x = 0; x < width; x++) {
            total.edges += in[x] >= EDGE;
            sum += (uint32_t)in[x] * (uint16_t)(2 * x + 1);
        }
        total.checksum += sum * (2 * (uint32_t)y * 2654435761u + 1);
    }
    return total;
}

void print_summary(struct summary summary) {
    static uint32_t frame;
    inlay_print("frame ");
    inlay_print_number(frame++);
    inlay_print(": ");
    inlay_print_number(summary.edges);
    inlay_print(" edge pixels, checksum ");
    inlay_print_number(summary.checksum);
    inlay_print("\n");
}

void display(int width, int height, const uint8_t *in) { print_summary(summarise_rows(width, 0, height, in)); }
