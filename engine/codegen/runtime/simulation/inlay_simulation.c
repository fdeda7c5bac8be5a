/* Simulates the least helpful board that fits the description.
 *
 * Each core has its own copy of a cached bank, and actors get pointers into that copy. It stands for a cache that holds
 * every line, and fetches a line again the moment it is dropped, so what it holds is as stale as it can be. A line reaches
 * memory when it is written back, or when the seeded generator evicts it. Beside the copies is what a coherent memory
 * would hold. An actor that is about to read anything else stops the program, and so do two writers of one line.
 *
 * One core runs at a time, until it has to wait. The banks that it does not reach are unmapped meanwhile, so that even
 * a pointer that an actor has kept to itself is caught.
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include "inlay_runtime.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { INLAY_SIMULATION_FAILED = 70, INLAY_NEVER_WRITTEN = 0xA5 };

struct inlay_line {
    /* The last writer plus one, until it writes the line back or drops it. An eviction is luck, and does not count. */
    unsigned char owner;
    unsigned char dirty;
};

/* One mapping holds the memory, and if it is cached, the coherent content and a copy per core, each `stride` bytes long. */
static struct inlay_state {
    unsigned char *memory, *coherent;
    size_t stride, mapped;
    struct inlay_line *lines;
    int open;
} inlay_states[INLAY_BANKS];

/* A pointer, taken apart. Bytes that are in no bank, such as initial tokens, have only `coherent`. */
struct inlay_place {
    const struct inlay_bank *bank;
    struct inlay_state *state;
    size_t offset;
    unsigned char *coherent;
};

uint64_t inlay_seed = 1;
static uint64_t inlay_draws[INLAY_CORES];
static pthread_mutex_t inlay_board = PTHREAD_MUTEX_INITIALIZER;
static int inlay_running;
static struct sigaction inlay_other_handlers[2];

static struct inlay_place inlay_locate(const void *pointer, ptrdiff_t offset) {
    const uintptr_t address = (uintptr_t)pointer + (uintptr_t)offset;
    for (int b = 0; b < INLAY_BANKS; b++) {
        struct inlay_state *const s = &inlay_states[b];
        if (address - (uintptr_t)s->memory < s->mapped) {
            const size_t at = (address - (uintptr_t)s->memory) % s->stride;
            return (struct inlay_place){&inlay_banks[b], s, at, s->coherent + at};
        }
    }
    return (struct inlay_place){NULL, NULL, 0, (unsigned char *)address};
}

static int inlay_cached(struct inlay_place p) { return p.bank != NULL && p.bank->inlay_line > 0; }

static int inlay_reaches(const struct inlay_bank *bank) { return bank->inlay_cores >> inlay_running & 1; }

static void inlay_fail(struct inlay_place p, const char *who, const char *what) {
    fprintf(stderr, "inlay: %s on core %d %s, at byte %zu of %s\n", who, inlay_running, what, p.offset, p.bank->inlay_name);
    inlay_exit(INLAY_SIMULATION_FAILED);
}

static void inlay_on_fault(int number, siginfo_t *info, void *context) {
    (void)context;
    const struct inlay_place p = inlay_locate(info->si_addr, 0);
    if (p.bank != NULL) {
        inlay_fail(p, "code", "touches the private memory of another core");
    }
    /* Not ours: the instruction faults again, into the handler that was there before. */
    sigaction(number, &inlay_other_handlers[number == SIGBUS], NULL);
}

void inlay_map_memories(void) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    for (int b = 0; b < INLAY_BANKS; b++) {
        const struct inlay_bank *const bank = &inlay_banks[b];
        struct inlay_state *const s = &inlay_states[b];
        const size_t alignment = bank->inlay_alignment > page ? bank->inlay_alignment : page;
        s->stride = (bank->inlay_size + alignment - 1) / alignment * alignment;
        s->mapped = s->stride * (bank->inlay_line > 0 ? 2 + INLAY_CORES : 1);
        s->memory = s->coherent = inlay_map(bank->inlay_name, s->mapped, alignment);
        s->open = 1;
        memset(s->memory, INLAY_NEVER_WRITTEN, s->mapped);
        if (bank->inlay_line > 0) {
            s->coherent += s->stride;
            s->lines = (void *)inlay_map(bank->inlay_name, s->stride / bank->inlay_line * sizeof *s->lines, 1);
        }
    }
    struct sigaction action;
    memset(&action, 0, sizeof action);
    action.sa_sigaction = inlay_on_fault;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGSEGV, &action, &inlay_other_handlers[0]);
    sigaction(SIGBUS, &action, &inlay_other_handlers[1]);
}

static void inlay_set_open(struct inlay_state *s, int open) {
    if (s->open != open && mprotect(s->memory, s->mapped, open ? PROT_READ | PROT_WRITE : PROT_NONE) != 0) {
        perror("inlay: cannot protect a private memory");
        inlay_exit(1);
    }
    s->open = open;
}

static void inlay_protect(void) {
    for (int b = 0; b < INLAY_BANKS; b++) {
        inlay_set_open(&inlay_states[b], inlay_reaches(&inlay_banks[b]));
    }
}

unsigned char *inlay_view(int b) {
    const struct inlay_state *const s = &inlay_states[b];
    return inlay_banks[b].inlay_line > 0 ? s->memory + (size_t)(2 + inlay_running) * s->stride : s->memory;
}

enum inlay_action { INLAY_CLEAN = 1, INLAY_DROP = 2, INLAY_DISOWN = 4 };

static void inlay_maintain(struct inlay_place p, size_t size, int actions) {
    if (!inlay_cached(p)) {
        return;
    }
    const size_t length = p.bank->inlay_line;
    unsigned char *const view = inlay_view((int)(p.bank - inlay_banks));
    for (size_t at = p.offset / length * length; at < p.offset + size && at < p.state->stride; at += length) {
        struct inlay_line *const line = &p.state->lines[at / length];
        if (line->owner == inlay_running + 1) {
            if (line->dirty && actions & INLAY_CLEAN) {
                memcpy(p.state->memory + at, view + at, length);
            }
            line->dirty = 0;
            line->owner = actions & INLAY_DISOWN ? 0 : line->owner;
        }
        if (actions & INLAY_DROP) {
            memcpy(view + at, p.state->memory + at, length);
        }
    }
}

/* SplitMix64, with a stream for each core. */
static uint64_t inlay_random(void) {
    uint64_t x = (++inlay_draws[inlay_running] + (inlay_seed * INLAY_CORES + (uint64_t)inlay_running) * 0x100000001u) * 0x9E3779B97F4A7C15u;
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9u;
    x = (x ^ x >> 27) * 0x94D049BB133111EBu;
    return x ^ x >> 31;
}

/* Now and then evicts a few lines: often enough to matter, and too seldom to make up for a missing step. */
static void inlay_evict(void) {
    const int b = (int)(inlay_random() % (8 * INLAY_BANKS));
    if (b < INLAY_BANKS && inlay_reaches(&inlay_banks[b])) {
        const size_t size = inlay_banks[b].inlay_size;
        inlay_maintain(inlay_locate(inlay_view(b), (ptrdiff_t)(inlay_random() % size)), 1 + size / 16 % 4096, INLAY_CLEAN | INLAY_DROP);
    }
}

void inlay_simulate_resume(int core) {
    pthread_mutex_lock(&inlay_board);
    inlay_running = core;
    inlay_protect();
}

void inlay_simulate_pause(void) { pthread_mutex_unlock(&inlay_board); }

/* Checks that no other cache can still evict the lines, and gives them to the owner, which is 0 for a transfer. */
static void inlay_claim(struct inlay_place p, size_t size, int owner, const char *who) {
    if (!inlay_cached(p) || size == 0) {
        return;
    }
    const size_t length = p.bank->inlay_line, last = (p.offset + size - 1) / length;
    for (size_t i = p.offset / length; i <= last; i++) {
        struct inlay_line *const line = &p.state->lines[i];
        if (line->owner != 0 && line->owner != owner) {
            p.offset = i * length;
            inlay_fail(p, who, "writes to a cache line that an earlier writer may yet evict");
        }
        *line = (struct inlay_line){(unsigned char)owner, owner != 0};
    }
}

void inlay_reads(const void *pointer, ptrdiff_t offset, size_t size, const char *port) {
    struct inlay_place p = inlay_locate(pointer, offset);
    const unsigned char *seen = (const unsigned char *)pointer + offset;
    inlay_evict();
    if (inlay_cached(p) && memcmp(seen, p.coherent, size) != 0) {
        while (*seen++ == *p.coherent++) {
            p.offset++;
        }
        inlay_fail(p, port, "reads a stale byte");
    }
}

void inlay_wrote(const void *pointer, ptrdiff_t offset, size_t size, const char *port) {
    const struct inlay_place p = inlay_locate(pointer, offset);
    if (inlay_cached(p)) {
        inlay_claim(p, size, inlay_running + 1, port);
        memcpy(p.coherent, (const unsigned char *)pointer + offset, size);
    }
}

/* A copy may move bytes that nobody reads, so a stale source is an error only when an actor gets to it. */
static void inlay_move(struct inlay_place to, void *bytes_to, struct inlay_place from, const void *bytes_from, size_t size) {
    if (inlay_cached(to)) {
        memmove(to.coherent, from.coherent, size);
    }
    memmove(bytes_to, bytes_from, size);
}

void inlay_simulate_copy(void *to, const void *from, size_t size) {
    inlay_evict();
    inlay_claim(inlay_locate(to, 0), size, inlay_running + 1, "a copy");
    inlay_move(inlay_locate(to, 0), to, inlay_locate(from, 0), from, size);
}

void inlay_simulate_transfer(void *to, const void *from, size_t size) {
    const struct inlay_place t = inlay_locate(to, 0), f = inlay_locate(from, 0);
    if (size == 0) {
        return;
    }
    inlay_set_open(t.state, 1);
    inlay_set_open(f.state, 1);
    inlay_claim(t, size, 0, "a transfer");
    inlay_move(t, t.state->memory + t.offset, f, f.state->memory + f.offset, size);
    inlay_protect();
}

void inlay_simulate_write_back(void *start, size_t size) {
    inlay_evict();
    inlay_maintain(inlay_locate(start, 0), size, INLAY_CLEAN | INLAY_DISOWN);
}

void inlay_simulate_invalidate(void *start, size_t size) {
    inlay_evict();
    inlay_maintain(inlay_locate(start, 0), size, INLAY_DROP | INLAY_DISOWN);
}
