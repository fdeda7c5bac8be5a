/* The part of the runtime that is the same on every platform. All that depends on the chip is in the port.
 *
 * Cores synchronise through flags: 32-bit counters that only grow, modulo 2^32. Each core writes its own and no other's,
 * so a port needs no read-modify-write instruction. A core's flag is the epoch plus its signals; at a barrier it jumps
 * to the next epoch. The first core jumps last, when all the others have, and that releases them.
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include "inlay_runtime.h"

/* After the cores' flags come a request to stop, which anyone may make, and the first core's answer to it. */
enum { INLAY_STOP_ASKED = INLAY_CORES, INLAY_STOP_AGREED, INLAY_FLAGS };

/* More than the signals of an iteration, and small enough that a flag is never half way round from its waiter. */
#define INLAY_EPOCH ((uint32_t)1 << 28)

/* Whether a flag has got to the value. */
#define INLAY_REACHED(flag, value) ((uint32_t)((flag) - (value)) < (uint32_t)1 << 31)

#ifndef INLAY_PORT
#define INLAY_PORT "inlay_port.h"
#endif
#include INLAY_PORT

long double inlay_nothing;

#if INLAY_PREESM
int preesmStopThreads;
#endif

void inlay_stop(void) { inlay_port_signal(INLAY_STOP_ASKED, 1); }

void inlay_print(const char *text) { inlay_port_print(text); }

void inlay_print_number(int64_t number) {
    char text[sizeof "-9223372036854775808"], *first = text + sizeof text;
    uint64_t rest = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    *--first = '\0';
    do {
        *--first = (char)('0' + rest % 10);
    } while ((rest /= 10) > 0);
    if (number < 0) {
        *--first = '-';
    }
    inlay_print(first);
}

void inlay_exit(int status) { inlay_port_exit(status); }

#if defined INLAY_BOOTS && !defined INLAY_NO_MAIN
void inlay_launch(int core, uintptr_t entry) { inlay_port_launch(core, entry); }
#endif

void inlay_signal(struct inlay_core *self) {
    inlay_port_signal(self->inlay_id, self->inlay_epoch + ++self->inlay_signals);
}

void inlay_wait(const struct inlay_core *self, int peer, uint32_t count) {
    inlay_port_wait(self->inlay_id, peer, self->inlay_epoch + count);
}

static void inlay_heed_preesm(void) {
#if INLAY_PREESM
    if (preesmStopThreads) {
        inlay_stop();
    }
#endif
}

/* Waits for all the cores. They all get the same answer: whether to go on. */
static int inlay_barrier(struct inlay_core *self) {
    const int id = self->inlay_id;
    self->inlay_epoch += INLAY_EPOCH;
    self->inlay_signals = 0;
    if (id != INLAY_FIRST_CORE) {
#ifdef INLAY_PORT_PRIVATE_GLOBALS
        inlay_heed_preesm();
#endif
        inlay_port_signal(id, self->inlay_epoch);
        inlay_port_wait(id, INLAY_FIRST_CORE, self->inlay_epoch);
        return !inlay_port_peek(INLAY_STOP_AGREED);
    }
    for (int peer = id + 1; peer < INLAY_CORES; peer++) {
        if (INLAY_HAS_WORK(peer)) {
            inlay_port_wait(id, peer, self->inlay_epoch);
        }
    }
    inlay_heed_preesm();
    const uint32_t stop = inlay_port_peek(INLAY_STOP_ASKED);
    if (stop) {
        inlay_port_signal(INLAY_STOP_ASKED, 0);
    }
    if (stop != inlay_port_peek(INLAY_STOP_AGREED)) {
        inlay_port_signal(INLAY_STOP_AGREED, stop);
    }
    inlay_port_signal(id, self->inlay_epoch);
    return !stop;
}

#ifndef INLAY_ROLES
#define inlay_bind_first(self) ((void)0)
#define inlay_take_buffers(self) ((void)0)
#define inlay_return_buffers(self) ((void)0)
#endif

void inlay_drive(int id, inlay_setup_function *setup, inlay_iteration_function *iteration, uint64_t iterations) {
    inlay_port_start(id);
    /* A run that came before left every flag at the same epoch. */
    struct inlay_core self = {.inlay_id = id, .inlay_epoch = inlay_port_peek(id)};
    inlay_bind_first(&self);
    setup(&self);
    for (ptrdiff_t turn = 0; inlay_barrier(&self) && iterations > 0; turn = (turn + 1) % INLAY_PERIOD) {
        inlay_take_buffers(&self);
        iteration(&self, turn);
        inlay_return_buffers(&self);
        iterations -= iterations != INLAY_FOREVER;
    }
    inlay_port_finish(id);
}

void inlay_copy(void *to, const void *from, size_t size) { inlay_port_copy(to, from, size); }

void inlay_transfer(void *to, const void *from, size_t size) { inlay_port_transfer(to, from, size); }

void inlay_write_back(void *start, size_t size) { inlay_port_write_back(start, size); }

void inlay_invalidate(void *start, size_t size) { inlay_port_invalidate(start, size); }

void inlay_fill(void *to, size_t size, const void *pattern, size_t pattern_size) {
    size_t done = size < pattern_size ? size : pattern_size;
    inlay_copy(to, pattern, done);
    while (done < size) {
        const size_t more = size - done < done ? size - done : done;
        inlay_copy((unsigned char *)to + done, to, more);
        done += more;
    }
}

void inlay_zero(void *to, size_t size) {
    static const unsigned char zeros[32] = {0};
    inlay_fill(to, size, zeros, sizeof zeros);
}
