/* The four functions that a compiler may call even without a C library. They are weak, so an application's own win. */
#include <stddef.h>
#include <stdint.h>

#ifndef INLAY_NO_MAIN

/* Without the attribute, a compiler may turn these loops into calls of the functions that they are in. */
#ifdef __clang__
#define INLAY_PRIMITIVE __attribute__((weak, used, no_builtin))
#else
#define INLAY_PRIMITIVE __attribute__((weak, used, optimize("no-tree-loop-distribute-patterns")))
#endif

typedef uintptr_t __attribute__((may_alias)) inlay_word;

INLAY_PRIMITIVE void *memmove(void *to, const void *from, size_t size) {
    unsigned char *const t = to;
    const unsigned char *const f = from;
    const size_t in_words = ((uintptr_t)t | (uintptr_t)f) % sizeof(inlay_word) == 0 ? size - size % sizeof(inlay_word) : 0;
    size_t i;
    if ((uintptr_t)t - (uintptr_t)f >= size) {
        for (i = 0; i < in_words; i += sizeof(inlay_word)) {
            *(inlay_word *)(void *)(t + i) = *(const inlay_word *)(const void *)(f + i);
        }
        for (; i < size; i++) {
            t[i] = f[i];
        }
    } else {
        for (i = size; i > in_words; i--) {
            t[i - 1] = f[i - 1];
        }
        for (; i > 0; i -= sizeof(inlay_word)) {
            ((inlay_word *)(void *)(t + i))[-1] = ((const inlay_word *)(const void *)(f + i))[-1];
        }
    }
    return to;
}

INLAY_PRIMITIVE void *memcpy(void *to, const void *from, size_t size) { return memmove(to, from, size); }

INLAY_PRIMITIVE void *memset(void *to, int byte, size_t size) {
    for (size_t i = 0; i < size; i++) {
        ((unsigned char *)to)[i] = (unsigned char)byte;
    }
    return to;
}

INLAY_PRIMITIVE int memcmp(const void *left, const void *right, size_t size) {
    const unsigned char *const l = left, *const r = right;
    for (size_t i = 0; i < size; i++) {
        if (l[i] != r[i]) {
            return l[i] - r[i];
        }
    }
    return 0;
}

#endif
