/* Actors as PREESM's users write them: they know nothing of Inlay. */
#include <stdio.h>
#include <string.h>

#include "preesm.h"

#include "bands.h"
#include "camera.h"

extern int preesmStopThreads;

static int frame, rise_gain;

/* Row y of frame f is all y*f. */
void capture(int width, uchar *pixels, int height) {
    frame++;
    for (int y = 0; y < height; y++) {
        memset(pixels + y * width, y * frame, (size_t)width);
    }
}

void cut(int count, int width, int height, uchar *in, uchar *out) {
    if (out == NULL) {
        puts("divided");
        memset(in - width, 0, (size_t)width);
        return;
    }
    memset(out, 0, (size_t)width);
    memcpy(out + width, in, (size_t)(width * height));
    for (int i = 1; i < count; i++) {
        memcpy(out + i * (height + 1) * width, in + (i * height - 1) * width, (size_t)((height + 1) * width));
    }
}

void rise_init(int gain) {
    printf("gain %d\n", gain);
    rise_gain = gain;
}

void rise(int w, int h, uchar *band, int *sum) {
    *sum = 0;
    for (int i = 0; i < w * h; i++) {
        *sum += rise_gain * (band[i + w] - band[i]);
    }
}

void show(int count, int *sums, int *before, int *after) {
    int total = *before;
    for (int i = 0; i < count; i++) {
        total += sums[i];
    }
    *after = total;
    printf("total %d\n", total);
    preesmStopThreads = frame == 3;
}
