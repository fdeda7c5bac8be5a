/* A port that prints every step instead of taking it, and actors that print their arguments. */
#include <stdio.h>
#include <stdlib.h>

static void trace_pointer(const void *pointer) {
    const uintptr_t first = (uintptr_t)pointer - (uintptr_t)inlay_memory_ram0, second = (uintptr_t)pointer - (uintptr_t)inlay_memory_ram1;
    if (first < sizeof inlay_memory_ram0) {
        printf(" 0:%zu", (size_t)first);
    } else if (second < sizeof inlay_memory_ram1) {
        printf(" 1:%zu", (size_t)second);
    } else {
        printf(pointer == NULL ? " null" : " nowhere");
    }
}

static void trace(const char *what, long long number, const void *first, const void *second) {
    printf("%s %lld", what, number);
    trace_pointer(first);
    trace_pointer(second);
    printf("\n");
}

#define TRACE_ACTOR(name) void actor_##name(int number, char *in, char *out) { trace(#name, number, in, out); }
TRACE_ACTOR(a) TRACE_ACTOR(b) TRACE_ACTOR(c) TRACE_ACTOR(d) TRACE_ACTOR(e) TRACE_ACTOR(f)

#define inlay_port_start(core) ((void)(core))
#define inlay_port_finish(core) ((void)(core))
#define inlay_port_peek(flag) 0u
#define inlay_port_signal(flag, value) puts((value) % INLAY_EPOCH ? "signal" : "barrier")
#define inlay_port_wait(core, flag, value) printf("wait %d %u\n", flag, (unsigned)((value) % INLAY_EPOCH))
#define inlay_port_copy(to, from, size) trace("copy", (long long)(size), to, from)
#define inlay_port_transfer(to, from, size) trace("transfer", (long long)(size), to, from)
#define inlay_port_write_back(start, size) trace("write-back", (long long)(size), start, start)
#define inlay_port_invalidate(start, size) trace("invalidate", (long long)(size), start, start)
#define inlay_port_print(text) fputs(text, stdout)
#define inlay_port_exit exit
