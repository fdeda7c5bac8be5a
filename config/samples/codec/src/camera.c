#include "codec.h"

/* A triangle wave from 0 to period / 2. */
static int wave(int at, int period) {
    int phase = at % period;
    return phase < period / 2 ? phase : period - phase;
}

/* A patterned ground pans to the left, and a bright disc crosses it. */
void camera(int width, int height, uint8_t *out) {
    static int frame;
    int disc_x = 20 + wave(3 * frame, 2 * (width - 40)), disc_y = 20 + wave(2 * frame, 2 * (height - 40));
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            int ground = x + 2 * frame, dx = x - disc_x, dy = y - disc_y;
            int value = 30 + 4 * wave(ground + y / 3, 26) + 3 * wave(y + ground / 5, 34) + ((ground / 11 + y / 13) % 2) * 40;
            if (dx * dx + dy * dy < 300) {
                value = 250 - (dx * dx + dy * dy) / 6;
            }
            out[y * width + x] = (uint8_t)value;
        }
    }
    frame = (frame + 1) % 1000000;
}
