/* A stand-in for a camera: a disc that moves over a tiled floor, with specks of noise for the median to remove. */
#include "sobel.h"

#include <stddef.h>

static void paint(uint8_t *row, int from, int to, int red, int green, int blue) {
    for (int x = from; x < to; x++) {
        row[3 * x] = (uint8_t)red;
        row[3 * x + 1] = (uint8_t)green;
        row[3 * x + 2] = (uint8_t)blue;
    }
}

static int min(int a, int b) { return a < b ? a : b; }

static void draw_floor(uint8_t *row, int width, int height, int y) {
    const int tile = height / 9 + 1, light = 40 * y / height;
    for (int x = 0; x < width; x += tile) {
        const int shade = light + ((x / tile + y / tile) % 2 ? 150 : 50);
        paint(row, x, min(x + tile, width), shade, shade, shade + 30);
    }
}

static void draw_disc(uint8_t *row, int width, int height, uint32_t frame, int y) {
    const int radius = height / 4, dy = y - height / 2, centre = (int)((frame * 7 + (uint32_t)width / 3) % (uint32_t)width);
    int half = 0;
    while (half * half + dy * dy < radius * radius) {
        half++;
    }
    paint(row, centre - min(half, centre), min(centre + half, width), 255, 230, 40);
}

static void draw_speck(uint8_t *row, int width, uint32_t frame, int y) {
    const int x = (int)((((uint32_t)y * 40503u + frame) * 2654435761u >> 8) % (uint32_t)width);
    paint(row, x, x + 1, 255, 255, 255);
}

void draw_rows(int width, int height, uint32_t frame, int first, int rows, uint8_t *rgb) {
    for (int y = first; y < first + rows; y++, rgb += 3 * (size_t)width) {
        draw_floor(rgb, width, height, y);
        draw_disc(rgb, width, height, frame, y);
        draw_speck(rgb, width, frame, y);
    }
}

void read_rgb(int width, int height, uint8_t *rgb) {
    static uint32_t frame;
    draw_rows(width, height, frame++, 0, height, rgb);
}
