#include <stdint.h>
#include <stdio.h>

void count(int length, int32_t *out) {
    static int32_t next;
    for (int i = 0; i < length; i++) out[i] = next++;
}

void square(int length, int32_t *in, int32_t *out) {
    for (int i = 0; i < length; i++) out[i] = in[i] * in[i];
}

void show(int length, const int32_t *in) {
    for (int i = 0; i < length; i++) printf("%d ", (int)in[i]);
}
