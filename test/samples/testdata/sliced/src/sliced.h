#include <stdint.h>

/* Tells each slice of the next frame where it is: the frame and its first row to draw, and the row alone to summarise. */
void tick(int slices, int rows, int *drawn, int *summed);
void draw(int width, int height, int rows, const int *place, uint8_t *rgb);
void summarise(int width, int rows, const int *first, const uint8_t *in, uint32_t *out);
void total(int slices, const uint32_t *in);
