/* The filters of the Sobel sample as their definitions have them. Only the camera and the display are the sample's. */
#include "sobel.h"

#include <stdlib.h>

enum { WIDTH = 1280, HEIGHT = 720 };

static uint8_t rgb[HEIGHT][WIDTH][3], gray[HEIGHT][WIDTH], edges[HEIGHT][WIDTH], clean[HEIGHT][WIDTH];

static int clamp(int n, int limit) { return n < 0 ? 0 : n < limit ? n : limit - 1; }

#define NEIGHBOUR(picture, i) picture[clamp(y + (i) / 3 - 1, HEIGHT)][clamp(x + (i) % 3 - 1, WIDTH)]
#define EACH_PIXEL for (int y = 0; y < HEIGHT; y++) for (int x = 0; x < WIDTH; x++)

int main(int argc, char **argv) {
    static const int across[] = {-1, 0, 1, -2, 0, 2, -1, 0, 1}, down[] = {-1, -2, -1, 0, 0, 0, 1, 2, 1};
    for (int frames = atoi(argv[argc - 1]); frames > 0; frames--) {
        read_rgb(WIDTH, HEIGHT, (uint8_t *)rgb);
        EACH_PIXEL { gray[y][x] = (uint8_t)((77 * rgb[y][x][0] + 150 * rgb[y][x][1] + 29 * rgb[y][x][2] + 128) / 256); }
        EACH_PIXEL {
            int dx = 0, dy = 0;
            for (int i = 0; i < 9; i++) {
                dx += across[i] * NEIGHBOUR(gray, i);
                dy += down[i] * NEIGHBOUR(gray, i);
            }
            edges[y][x] = (uint8_t)((abs(dx) + abs(dy)) / 8);
        }
        EACH_PIXEL {
            uint8_t sorted[9];
            for (int i = 0; i < 9; i++) {
                int at = i;
                for (; at > 0 && sorted[at - 1] > NEIGHBOUR(edges, i); at--) {
                    sorted[at] = sorted[at - 1];
                }
                sorted[at] = NEIGHBOUR(edges, i);
            }
            clean[y][x] = sorted[4];
        }
        display(WIDTH, HEIGHT, (uint8_t *)clean);
    }
}
