/* The actors of the regions sample. They need no C library, so they run on every platform. */
#ifndef REGIONS_H
#define REGIONS_H

#include <stdint.h>

#include "inlay_array.h"

/* The brightness from which a pixel belongs to an object. */
enum { BRIGHT = 64 };

struct box {
    int16_t top, left, rows, columns;
};

struct track {
    struct box box;
    /* The id stays with an object for as long as it is in sight. The age counts those frames. */
    int32_t id, age, area;
};

/* Draws the next frame: discs that drift, come and go. */
void camera(int width, int height, inlay_array *out);
/* Lists the boxes round the first few objects, and cuts out a view of each, at most side by side. */
void find(int most, int side, const inlay_array *in, inlay_array *boxes, inlay_array *regions);
/* Counts the pixels of an object. */
void measure(const inlay_array *in, int32_t *area);
/* Gives each object the id of the one in the previous frame that is near and looks most like it.
 * sights and tracks come back in the next iteration, as before and known. */
void follow(int most, const inlay_array *boxes, const int32_t *areas, const inlay_array *regions, const inlay_array *before,
            const inlay_array *known, inlay_array *sights, inlay_array *tracks);
/* Prints one line per frame. */
void report(const inlay_array *in);

#endif
