/* Marks each byte of the arena that the actors read or write.
 *
 * With -fsanitize=thread, gcc and clang call a hook before every load and store. The actors are compiled so, and
 * linked with these hooks in place of the sanitizer's. A library is not traced, except for the four functions below. */
#include "inlay_audit.h"

#include <stdint.h>
#include <string.h>

enum { READ = 1, WRITTEN = 2 };

static inline void mark(const volatile void *address, size_t size, unsigned char how) {
    const size_t offset = (uintptr_t)address - (uintptr_t)inlay_arena;
    if (offset < inlay_arena_size) {
        unsigned char *const marks = inlay_arena + inlay_arena_size + offset;
        const size_t count = size < inlay_arena_size - offset ? size : inlay_arena_size - offset;
        for (size_t i = 0; i < count; i++) {
            marks[i] |= how;
        }
    }
}

void __tsan_init(void) {}
void __tsan_func_entry(void *caller) { (void)caller; }
void __tsan_func_exit(void) {}
void __tsan_read_range(void *address, size_t size) { mark(address, size, READ); }
void __tsan_write_range(void *address, size_t size) { mark(address, size, WRITTEN); }

#define ACCESSES(size) \
    void __tsan_read##size(void *address) { mark(address, size, READ); } \
    void __tsan_write##size(void *address) { mark(address, size, WRITTEN); } \
    void __tsan_unaligned_read##size(void *address) { mark(address, size, READ); } \
    void __tsan_unaligned_write##size(void *address) { mark(address, size, WRITTEN); }
ACCESSES(1) ACCESSES(2) ACCESSES(4) ACCESSES(8) ACCESSES(16)

/* Weak, for actors that bring a C library of their own. */
#define COPY(name) \
    __attribute__((weak)) void *name(void *to, const void *from, size_t size) { \
        mark(from, size, READ); \
        mark(to, size, WRITTEN); \
        return memmove(to, from, size); \
    }
#define SET(name) \
    __attribute__((weak)) void *name(void *to, int value, size_t size) { \
        mark(to, size, WRITTEN); \
        return memset(to, value, size); \
    }
COPY(inlay_memcpy) COPY(inlay_memmove) SET(inlay_memset) COPY(__tsan_memcpy) COPY(__tsan_memmove) SET(__tsan_memset)

__attribute__((weak)) int inlay_memcmp(const void *a, const void *b, size_t size) {
    mark(a, size, READ);
    mark(b, size, READ);
    return memcmp(a, b, size);
}

/* The compiler leaves atomic operations to the hooks altogether. The strongest order serves for all. */
#define ORDER __ATOMIC_SEQ_CST
#define UPDATE(bits, name, builtin) \
    uint##bits##_t __tsan_atomic##bits##_##name(volatile uint##bits##_t *at, uint##bits##_t value, int order) { \
        mark(at, sizeof *at, READ | WRITTEN); \
        return builtin(at, value, ORDER); \
    }
#define SWAP(bits, name) \
    int __tsan_atomic##bits##_##name(volatile uint##bits##_t *at, uint##bits##_t *old, uint##bits##_t value, int order, int other) { \
        mark(at, sizeof *at, READ | WRITTEN); \
        return __atomic_compare_exchange_n(at, old, value, 0, ORDER, ORDER); \
    }
#define ATOMICS(bits) \
    UPDATE(bits, exchange, __atomic_exchange_n) UPDATE(bits, fetch_add, __atomic_fetch_add) UPDATE(bits, fetch_sub, __atomic_fetch_sub) \
    UPDATE(bits, fetch_and, __atomic_fetch_and) UPDATE(bits, fetch_or, __atomic_fetch_or) UPDATE(bits, fetch_xor, __atomic_fetch_xor) \
    UPDATE(bits, fetch_nand, __atomic_fetch_nand) SWAP(bits, compare_exchange_strong) SWAP(bits, compare_exchange_weak) \
    uint##bits##_t __tsan_atomic##bits##_compare_exchange_val(volatile uint##bits##_t *at, uint##bits##_t old, uint##bits##_t value, int order, int other) { \
        __tsan_atomic##bits##_compare_exchange_strong(at, &old, value, order, other); \
        return old; \
    } \
    uint##bits##_t __tsan_atomic##bits##_load(const volatile uint##bits##_t *at, int order) { \
        mark(at, sizeof *at, READ); \
        return __atomic_load_n(at, ORDER); \
    } \
    void __tsan_atomic##bits##_store(volatile uint##bits##_t *at, uint##bits##_t value, int order) { \
        mark(at, sizeof *at, WRITTEN); \
        __atomic_store_n(at, value, ORDER); \
    }
ATOMICS(8) ATOMICS(16) ATOMICS(32) ATOMICS(64)
void __tsan_atomic_thread_fence(int order) { __atomic_thread_fence(ORDER); }
void __tsan_atomic_signal_fence(int order) { __atomic_signal_fence(ORDER); }
