/* The actors of the Sobel sample in a loop written by hand, which copies nothing. The runtime only prints for it. */
#include "sobel.h"

#include <stdlib.h>

enum { WIDTH = 1280, HEIGHT = 720, PIXELS = WIDTH * HEIGHT };

static _Alignas(64) uint8_t rgb[3 * PIXELS], padded[WIDTH + PIXELS + WIDTH], edges[PIXELS], work[3 * WIDTH];

int main(int argc, char **argv) {
    for (int frames = atoi(argv[argc - 1]); frames > 0; frames--) {
        read_rgb(WIDTH, HEIGHT, rgb);
        rgb_to_gray(PIXELS, rgb, padded + WIDTH);
        split(1, WIDTH, HEIGHT, padded + WIDTH, NULL);
        sobel(WIDTH, HEIGHT, padded, edges);
        median(WIDTH, HEIGHT, edges, edges, work);
        display(WIDTH, HEIGHT, edges);
    }
}
