/* The actors of the Sobel sample. They need no C library, so they run on every platform.
 * Pictures are row after row, without gaps. Past its border, a picture repeats its outermost pixels. */
#ifndef SOBEL_H
#define SOBEL_H

#include <stdint.h>

/* Draws the next frame. */
void read_rgb(int width, int height, uint8_t *rgb);
/* gray may be rgb. */
void rgb_to_gray(int pixels, const uint8_t *rgb, uint8_t *gray);
/* Cuts a picture into slices with one more row on each side. out is NULL if the slices stay where they are. */
void split(int slices, int width, int height, uint8_t *in, uint8_t *out);
/* The strength of the edges in one slice. */
void sobel(int width, int rows, const uint8_t *in, uint8_t *out);
/* A 3x3 median. out may be in, and work holds three rows. */
void median(int width, int height, const uint8_t *in, uint8_t *out, void *work);
/* Prints the number of edge pixels and a checksum. */
void display(int width, int height, const uint8_t *in);

/* The same work on a part of a frame, for graphs that slice every stage. */

void draw_rows(int width, int height, uint32_t frame, int first, int rows, uint8_t *rgb);
/* in is a slice, as for sobel. */
void median_slice(int width, int rows, const uint8_t *in, uint8_t *out);

/* The summaries of the parts of a frame add up to that of the frame. */
struct summary {
    uint32_t edges, checksum;
};
struct summary summarise_rows(int width, int first, int rows, const uint8_t *in);
void print_summary(struct summary summary);

#endif
