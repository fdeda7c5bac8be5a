/* A stand-in for a camera. */
#include "regions.h"

enum { DISCS = 4 };

/* Goes from 0 to the limit and back. */
static int bounce(uint32_t time, int limit) {
    const int at = (int)(time % (uint32_t)(2 * limit));
    return at < limit ? at : 2 * limit - at;
}

void camera(int width, int height, inlay_array *out) {
    static uint32_t frame;
    uint8_t *const pixels = inlay_new(out, height, width);
    for (int i = 0; i < width * height; i++) {
        pixels[i] = (uint8_t)((uint32_t)i * 7 + frame) % 16;
    }
    /* Each disc has a lane and a pace of its own, and is away for a quarter of its cycle. */
    for (int disc = 0, lane = height / DISCS; disc < DISCS; disc++) {
        const uint32_t cycle = 40 + 12 * (uint32_t)disc;
        const int radius = lane / 2 - 2 - disc % 3;
        const int cx = radius + bounce(frame * (uint32_t)(1 + disc % 3) + 17 * (uint32_t)disc, width - 2 * radius - 1), cy = lane * disc + lane / 2;
        for (int y = -radius; y <= radius && frame % cycle < cycle * 3 / 4; y++) {
            for (int x = -radius; x <= radius; x++) {
                if (x * x + y * y <= radius * radius) {
                    pixels[(cy + y) * width + cx + x] = (uint8_t)(100 + 40 * disc);
                }
            }
        }
    }
    frame++;
}
