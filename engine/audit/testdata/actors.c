/* Actors on 16 bytes. Each of the second half breaks one promise. */
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "inlay.h"

enum { N = 16 };
typedef uint8_t byte;

void source(byte *out) {
    static atomic_int frame;
    const int first = 1 + 7 * atomic_fetch_add(&frame, 1) % 100;
    for (int i = 0; i < N; i++) out[i] = (byte)(first + i);
}
void black(byte *out) { memset(out, 0, N); }
void sink(const byte *in) { fwrite(in, 1, N, stdout); }
void ignore(const byte *in) { (void)in; }

void negate(const byte *in, byte *out) { for (int i = 0; i < N; i++) out[i] = (byte)~in[i]; }
void reverse(const byte *in, byte *out) { for (int i = 0; i < N; i++) out[i] = in[N - 1 - i]; }
void halve(const byte *in, byte *out) { for (int i = N / 2 - 1; i >= 0; i--) out[i] = in[2 * i + 1]; }
void pad(const byte *in, byte *out) { for (int i = 0; i < N; i++) out[i] = i < N / 2 ? in[i] : 0; }
void swap(const byte *in, byte *out) {
    if (out != NULL && in != NULL) {
        memcpy(out, in + N / 2, N / 2);
        memcpy(out + N / 2, in, N / 2);
    }
}
void reverse_with_scratch(const byte *in, byte *out, byte *scratch) {
    memcpy(scratch, in, N);
    reverse(scratch, out);
}
void accumulate(const byte *in, const byte *old, byte *out, byte *new) {
    if (old[0] == 0) abort(); /* The initial tokens are odd, and it adds even numbers. */
    for (int i = 0; i < N; i++) out[i] = new[i] = (byte)(old[i] + 2 * in[i]);
}
void padded(const byte *in, void *out) {
    struct { byte tag; uint32_t value; } *tokens = out;
    for (int i = 0; i < 2; i++) tokens[i].tag = in[i], tokens[i].value = in[i];
}
static FILE *file;
void open_counted(void) {
    file = tmpfile();
    for (int i = 0; i < 2 * N; i++) fputc(i, file);
    rewind(file);
    setvbuf(file, NULL, _IONBF, 0);
}
void read_counted(byte *out) {
    static int frame;
    if (fread(out, 1, N, file) != N || out[0] != N * frame) abort();
    if (++frame == 2) inlay_stop();
}
void erratic(const byte *in, byte *out) { for (int i = 0; i < N; i++) out[i] = (byte)(in[i] + (getpid() >> i % 4 * 8)); }

void scribble_and_restore(byte *in, byte *out) { in[5]++; negate(in, out); in[5]--; }
void scribble_by_library(byte *in, byte *out) { negate(in, out); snprintf((char *)in + 9, 1, "%s", ""); }
void read_back(const byte *in, byte *out) { negate(in, out); out[4] = out[3]; }
void add_to_output(const byte *in, byte *out) { for (int i = 0; i < N; i++) out[i] = (byte)(in[i] + (i == 6 ? out[i] : 0)); }
void peek(const byte *in, byte *out) { memset(out, in[11], N); }
void peek_by_library(const byte *in, byte *out) { memset(out, snprintf(NULL, 0, "%.1s", (const char *)in), N); }
void overrun(const byte *in, byte *out) { negate(in, out); out[N] = 0; }
void underread(const byte *in, byte *out) { negate(in, out); out[0] = in[-2]; }
void print_too_much(const byte *in, byte *out) { negate(in, out); printf("%.1s", (const char *)in + N); }
void overrun_scratch(const byte *in, byte *out, byte *scratch) { scratch[N] = 1; negate(in, out); }
void keep_scratch(const byte *in, byte *out, byte *scratch) { negate(in, out); out[0] += scratch[7]++; }
void skip_last(const byte *in, byte *out) { memmove(out, in, N - 1); }
void disagree(const byte *in, byte *out, byte *other) { memmove(out, in, N); memmove(other, in, N); other[12]++; }
void swap_without_null(const byte *in, byte *out) { for (int i = 2; i < N + 2; i++) out[i % N] = in[(i + N / 2) % N]; }
void reverse_late(const byte *in, byte *out) {
    static int firings;
    (++firings == 5 ? reverse : negate)(in, out);
}
void crash(const byte *in, byte *out) { negate(in, out); fputs("out of luck\n", stderr); abort(); }
void hang(const byte *in, byte *out) { for (negate(in, out);;) pause(); }
