#include "codec.h"
#include "inlay.h"

typedef struct {
    uint8_t *bytes;
    uint32_t bits, size;
} writer_t;

static void put_bit(writer_t *w, uint32_t bit) {
    if (w->bits / 8 == w->size) {
        inlay_print("a frame does not fit in streamSize; raise it, or step\n");
        inlay_exit(1);
    }
    uint32_t before = w->bits % 8 ? w->bytes[w->bits / 8] : 0u;
    w->bytes[w->bits / 8] = (uint8_t)(before | bit << (7 - w->bits % 8));
    w->bits++;
}

static void put_count(writer_t *w, int count) {
    uint32_t code = (uint32_t)count + 1;
    int digits = 0;
    for (; code >> (digits + 1); digits++) {
        put_bit(w, 0);
    }
    for (; digits >= 0; digits--) {
        put_bit(w, code >> digits & 1);
    }
}

static void put_signed(writer_t *w, int n) { put_count(w, n > 0 ? 2 * n - 1 : -2 * n); }

/* Levels go out by diagonals, from low frequencies to high. */
static void put_levels(writer_t *w, const int16_t *levels) {
    int count = 0, run = 0;
    for (int i = 0; i < BLOCK; i++) {
        count += levels[i] != 0;
    }
    put_count(w, count);
    for (int diagonal = 0; diagonal < 2 * SIDE - 1; diagonal++) {
        for (int y = diagonal < SIDE ? 0 : diagonal - SIDE + 1; y <= diagonal && y < SIDE; y++) {
            int level = levels[y * SIDE + diagonal - y];
            if (level == 0) {
                run++;
                continue;
            }
            put_count(w, run);
            put_signed(w, level);
            run = 0;
        }
    }
}

void pack(int blocks, int size, const vector_t *vectors, const int16_t *levels, uint8_t *stream, uint32_t *length) {
    writer_t w = {stream, 0, (uint32_t)size};
    for (int b = 0; b < blocks; b++) {
        put_signed(&w, vectors[b].x);
        put_signed(&w, vectors[b].y);
        put_levels(&w, levels + b * BLOCK);
    }
    const uint32_t used = (w.bits + 7) / 8;
    *length = used;
    for (uint32_t i = used; i < w.size; i++) {
        stream[i] = 0;
    }
}

/* Stands in for a radio: prints the length and an FNV-1a hash of the frame. */
void send_stream(const uint8_t *stream, const uint32_t *length) {
    static uint32_t frame;
    uint32_t hash = 2166136261u;
    for (uint32_t i = 0; i < *length; i++) {
        hash = (hash ^ stream[i]) * 16777619u;
    }
    inlay_print("frame ");
    inlay_print_number(frame++);
    inlay_print(": ");
    inlay_print_number(*length);
    inlay_print(" bytes, hash ");
    inlay_print_number(hash);
    inlay_print("\n");
}
