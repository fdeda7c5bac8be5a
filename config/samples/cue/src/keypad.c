#include <math.h>
#include <string.h>

#include "inlay.h"
#include "inlay_actors.h"

static const char keys[] = "123A456B789C*0#D";

/* The angle by which a tone turns in one sample, at 8,000 samples a second. */
static double turn(int hertz) { return 2 * 3.14159265358979 * hertz / 8000; }

/* A stand-in for a telephone line, on which one key is pressed per iteration. */
void dial(int samples, int16_t *out) {
    static const int rows[] = {697, 770, 852, 941}, columns[] = {1209, 1336, 1477, 1633};
    static const char number[] = "5550199#";
    static unsigned pressed;
    const long key = strchr(keys, number[pressed++ % (sizeof number - 1)]) - keys;
    for (int i = 0; i < samples; i++) {
        out[i] = (int16_t)(10000 * (sin(turn(rows[key / 4]) * i) + sin(turn(columns[key % 4]) * i)));
    }
}

void goertzel(int hertz, int samples, const int16_t *in, float *level) {
    const double weight = 2 * cos(turn(hertz));
    double last = 0, before = 0;
    for (int i = 0; i < samples; i++) {
        const double next = in[i] + weight * last - before;
        before = last;
        last = next;
    }
    *level = (float)(last * last + before * before - weight * last * before);
}

static int loudest(const float *levels) {
    int best = 0;
    for (int i = 1; i < 4; i++) {
        best = levels[i] > levels[best] ? i : best;
    }
    return best;
}

void decode(const float *levels) { inlay_print((const char[]){keys[4 * loudest(levels) + loudest(levels + 4)], '\n', '\0'}); }
