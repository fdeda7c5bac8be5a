/* Actors that check what they are given, and do all that their declarations allow.
 * Every atomic operation is relaxed, so that none hides a race from the thread sanitizer. */
#include "standin.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(counter) atomic_fetch_add_explicit(&(counter), 1, memory_order_relaxed)

static struct state {
    atomic_llong started;
    atomic_int *claims;
    long long turn; /* not atomic: the firings of an ordered actor must not race */
    const char *init_thread;
} *states;

static atomic_llong calls;
static _Thread_local char this_thread;

struct firing {
    const struct standin_actor *actor;
    const struct standin_phase *phase;
    unsigned char *const *at;
    /* bytes holds a copy of each input as it came, and of each output as it must be left. */
    unsigned char **bytes;
};

static _Noreturn void fail(const struct standin_actor *actor, int port, const char *what) {
    fprintf(stderr, "standin: %s%s%s: %s\n", actor->name, port < 0 ? "" : ".", port < 0 ? "" : actor->ports[port].name, what);
    _Exit(3);
}

static void *allocate(long long count, size_t size) {
    void *block = calloc((size_t)count + 1, size);
    if (!block) abort();
    return block;
}

static long long least(long long a, long long b) { return a < b ? a : b; }

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash + word + 1) * 0x9e3779b97f4a7c15u;
    hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9u;
    return hash ^ hash >> 32;
}

/* noise and digest assume a little-endian host. */
static void noise(unsigned char *to, long long size, uint64_t stream, long long offset) {
    for (uint64_t at = (uint64_t)offset; size > 0;) {
        uint64_t word = mix(stream, at / 8) >> at % 8 * 8;
        long long n = least(8 - (long long)(at % 8), size);
        if (n == 8) memcpy(to, &word, 8);
        else memcpy(to, &word, (size_t)n);
        to += n, size -= n, at += (uint64_t)n;
    }
}

static uint64_t digest(uint64_t hash, const unsigned char *from, long long size) {
    for (; size > 0; from += 8, size -= 8) {
        uint64_t word = 0;
        if (size >= 8) memcpy(&word, from, 8);
        else memcpy(&word, from, (size_t)size);
        hash = mix(hash, word);
    }
    return hash;
}

static enum standin_role role(const struct firing *f, int port) { return f->actor->ports[port].role; }
static bool is_read(const struct firing *f, int port) { return role(f, port) <= STANDIN_READ_ONLY; }
static bool is_output(const struct firing *f, int port) { return role(f, port) == STANDIN_OUTPUT || role(f, port) == STANDIN_WRITE_ONLY; }

static void check_pointer(const struct standin_actor *actor, int port, const unsigned char *at, long long size) {
    if (!at && !(actor->ports[port].divisible && size > 0)) fail(actor, port, "NULL for a port that cannot be divided");
    if (size > 0 && (uintptr_t)at % (uintptr_t)actor->ports[port].align) fail(actor, port, "the pointer is not aligned");
}

/* A part is where some bytes of a port are: all of them, or those of one match if the port is divided. */
struct part {
    unsigned char *at;
    long long offset, size;
    int next;
};

static bool next_part(const struct firing *f, int port, struct part *part) {
    long long size = f->phase->sizes[port];
    if (f->at[port]) {
        part->at = f->at[port], part->size = size;
        return size > 0 && part->next++ == 0;
    }
    while (part->next < f->phase->match_count) {
        const struct standin_match *m = &f->phase->matches[part->next++];
        if (m->out != port && m->in != port) continue;
        unsigned char *host = f->at[m->out == port ? m->in : m->out];
        long long own = m->out == port ? m->out_offset : m->in_offset, other = m->out == port ? m->in_offset : m->out_offset;
        if (!host) fail(f->actor, port, "NULL at both ends of a match");
        part->offset = own < 0 ? 0 : own;
        part->size = least(own + m->size, size) - part->offset;
        part->at = host + (other + part->offset - own);
        if (part->size > 0) return true;
    }
    return false;
}

#define EACH_PART(f, port) for (struct part part = {0}; next_part(f, port, &part);)

static void expect(const struct firing *f, int port, const char *otherwise) {
    EACH_PART(f, port) {
        if (memcmp(part.at, f->bytes[port] + part.offset, (size_t)part.size)) fail(f->actor, port, otherwise);
    }
}

static void scribble(const struct firing *f, int port) {
    EACH_PART(f, port) memset(part.at, 0xd0 + port % 32, (size_t)part.size);
}

/* in_place reports whether an output may lie over an input that is read: only if all its matches are applied. */
static bool in_place(const struct firing *f, int out) {
    bool matched = !f->at[out];
    for (int i = 0; i < f->phase->match_count && f->at[out]; i++) {
        const struct standin_match *m = &f->phase->matches[i];
        if (m->out != out || !is_read(f, m->in)) continue;
        if (f->at[m->in] && (uintptr_t)f->at[out] + (uintptr_t)m->out_offset != (uintptr_t)f->at[m->in] + (uintptr_t)m->in_offset) return false;
        matched = true;
    }
    return matched;
}

/* store writes bytes of an output, but none that lies over a ReadOnly input: another core may be reading it. */
static void store(const struct firing *f, unsigned char *to, const unsigned char *from, long long size, int port) {
    for (; port < f->actor->port_count; port++) {
        if (role(f, port) != STANDIN_READ_ONLY) continue;
        EACH_PART(f, port) {
            long long lo = (long long)((uintptr_t)part.at - (uintptr_t)to), hi = lo + part.size;
            if (lo >= size || hi <= 0) continue;
            if (lo > 0) store(f, to, from, lo, port);
            if (hi < size) store(f, to + hi, from + hi, size - hi, port);
            return;
        }
    }
    memcpy(to, from, (size_t)size);
}

static void claim(const struct standin_actor *actor, struct state *state, long long serial, uint64_t hash) {
    long long lo = serial, end = serial + 1;
    if (!actor->ordered) {
        lo = serial - serial % actor->firings, end = lo + actor->firings;
        for (long long hi = end; lo < hi;) {
            long long middle = (lo + hi) / 2;
            if (actor->digests[middle] < hash) lo = middle + 1;
            else hi = middle;
        }
        if (lo < end) lo += COUNT(state->claims[lo]);
    }
    if (lo >= end || actor->digests[lo] != hash) {
        fprintf(stderr, "standin: in iteration %lld, call %lld of the actor:\n", serial / actor->firings, serial % actor->firings);
        fail(actor, -1, "its inputs are not the tokens that FIFO order promises");
    }
}

/* consume reads each input, and overwrites it at once if it may. */
static uint64_t consume(const struct firing *f, uint64_t hash) {
    for (int port = 0; port < f->actor->port_count; port++) {
        if (!is_read(f, port)) continue;
        EACH_PART(f, port) memcpy(f->bytes[port] + part.offset, part.at, (size_t)part.size);
        if (!f->at[port]) expect(f, port, "the places of a divided input disagree");
        hash = digest(hash, f->bytes[port], f->phase->sizes[port]);
        if (role(f, port) == STANDIN_INPUT) scribble(f, port);
    }
    return hash;
}

static void produce(const struct firing *f, uint64_t seed) {
    for (int i = 0; i < f->phase->piece_count; i++) {
        const struct standin_piece *p = &f->phase->pieces[i];
        unsigned char *to = f->bytes[p->port] + p->offset;
        if (p->copied) memcpy(to, f->bytes[p->source] + p->source_offset, (size_t)p->size);
        else noise(to, p->size, mix(seed, (uint64_t)p->source), p->source_offset);
    }
    for (int port = 0; port < f->actor->port_count; port++) {
        if (!is_output(f, port)) continue;
        EACH_PART(f, port) store(f, part.at, f->bytes[port] + part.offset, part.size, 0);
    }
}

static void fire(long long number, long long phase, unsigned char *const *pointers) {
    const struct standin_actor *actor = &standin_actors[number];
    struct state *state = &states[number];
    long long serial = COUNT(state->started);
    if (serial >= actor->digest_count || phase >= actor->phase_count) fail(actor, -1, "a firing too many");
    if (actor->has_init && !state->init_thread) fail(actor, -1, "it fires before its init");
    uint64_t hash = mix(mix((uint64_t)number, (uint64_t)phase), (uint64_t)(serial / actor->firings));
    if (actor->ordered) {
        if (state->turn != serial) fail(actor, -1, "two firings run at once");
        if (serial == 0 && actor->has_init && state->init_thread != &this_thread) fail(actor, -1, "its init ran on another core");
        hash = mix(hash, (uint64_t)(serial % actor->firings));
    }
    COUNT(calls);

    struct firing f = {actor, &actor->phases[phase], pointers, allocate(actor->port_count, sizeof *f.bytes)};
    for (int port = 0; port < actor->port_count; port++) {
        long long size = f.phase->sizes[port];
        check_pointer(actor, port, pointers[port], size);
        f.bytes[port] = allocate(size, 1);
        if (role(&f, port) == STANDIN_WORK) {
            noise(f.bytes[port], size, hash, 0);
            memcpy(pointers[port], f.bytes[port], (size_t)size);
        } else if (is_output(&f, port) && !in_place(&f, port)) {
            scribble(&f, port);
        }
    }
    hash = consume(&f, hash);
    claim(actor, state, serial, hash);
    produce(&f, hash);
    for (int port = 0; port < actor->port_count; port++) {
        enum standin_role kept = role(&f, port);
        if (kept == STANDIN_READ_ONLY || kept == STANDIN_OUTPUT || kept == STANDIN_WORK) expect(&f, port, "it changed through another pointer");
        free(f.bytes[port]);
    }
    free(f.bytes);
    if (actor->ordered) state->turn++;
}

static void init(long long number, unsigned char *const *pointers) {
    const struct standin_actor *actor = &standin_actors[number];
    if (states[number].init_thread) fail(actor, -1, "its init runs twice");
    if (atomic_load_explicit(&calls, memory_order_relaxed)) fail(actor, -1, "its init runs after a firing");
    states[number].init_thread = &this_thread;
    for (int i = 0; i < actor->init_port_count; i++) {
        int port = actor->init_ports[i];
        long long size = actor->phases[0].sizes[port];
        check_pointer(actor, port, pointers[i], size);
        if (pointers[i] && actor->ports[port].role != STANDIN_UNUSED) memset(pointers[i], 0xc1, (size_t)size);
    }
}

void standin_call(long long actor, long long phase, unsigned char *const *pointers) {
    if (actor < 0 || actor >= standin_actor_count || !standin_actors[actor].name) {
        fail(&(struct standin_actor){.name = "an actor that should never fire"}, -1, "it is called");
    }
    if (phase < 0) init(actor, pointers);
    else fire(actor, phase, pointers);
}

static void finish(void) {
    for (long long i = 0; i < standin_actor_count; i++) {
        if (states[i].started != standin_actors[i].digest_count) fail(&standin_actors[i], -1, "it fired too few times");
    }
    printf("standin: %lld firings in %lld iterations had the right tokens\n", (long long)calls, standin_iterations);
}

__attribute__((constructor)) static void start(void) {
    states = allocate(standin_actor_count, sizeof *states);
    for (long long i = 0; i < standin_actor_count; i++) states[i].claims = allocate(standin_actors[i].digest_count, sizeof(atomic_int));
    atexit(finish);
}
