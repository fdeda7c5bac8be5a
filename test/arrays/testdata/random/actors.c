/* The one actor of the random programs. model_test.go does the same with values. */
#include "actors.h"

#include <stdatomic.h>
#include <stdio.h>

enum { ACTORS = 128 };

static _Atomic uint32_t sums[ACTORS];
static uint32_t serials[ACTORS];

static void mix(uint32_t *dice, uint32_t n) { *dice = (*dice ^ n ^ *dice >> 15) * 2654435761u; }

static int roll(uint32_t *dice, int sides) {
    mix(dice, 1);
    return (int)(*dice >> 8) % sides;
}

static int min(int a, int b) { return a < b ? a : b; }

static int extent(uint32_t *dice, int most) { return min(most, (roll(dice, 4 * most) + 2) / 3); }

static uint16_t *element(inlay_array array, size_t n) {
    int32_t indexes[INLAY_MAX_RANK];
    for (int axis = array.rank - 1; axis >= 0; n /= (size_t)array.extents[axis--]) {
        indexes[axis] = (int32_t)(n % (size_t)array.extents[axis]);
    }
    return inlay_array_at(array, array.rank, indexes);
}

static void take(uint32_t *dice, inlay_array array, bool writes) {
    for (int axis = 0; axis < array.rank && inlay_count(array) > 0; axis++) {
        mix(dice, (uint32_t)array.extents[axis]);
    }
    for (size_t n = 0; n < inlay_count(array); n++) {
        mix(dice, *element(array, n));
        if (writes) {
            *element(array, n) = (uint16_t)roll(dice, 60000);
        }
    }
}

static void make(uint32_t *dice, const struct port *port, inlay_array *out) {
    int32_t extents[INLAY_MAX_RANK];
    for (int axis = 0; axis < port->rank; axis++) {
        extents[axis] = port->fixed ? port->max[axis] : extent(dice, port->max[axis]);
    }
    uint16_t *const elements = inlay_array_new(out, port->rank, extents);
    for (size_t n = 0; n < inlay_count(*out); n++) {
        elements[n] = (uint16_t)roll(dice, 60000);
    }
}

static inlay_array view(uint32_t *dice, const struct port *port, inlay_array array) {
    if (inlay_count(array) == 0) {
        return (inlay_array){0};
    }
    for (int kept = port->rank - array.rank; kept < port->rank; kept++) {
        const int whole = array.extents[kept < 0 ? 0 : kept];
        int first = roll(dice, whole);
        first *= roll(dice, 2);
        if (kept < 0) {
            array = inlay_pick(array, 0, first);
            continue;
        }
        const int step = 1 + roll(dice, 4) / 3;
        const int count = extent(dice, min(port->max[kept], (whole - first + step - 1) / step));
        array = inlay_slice(array, kept, first, min(whole, first + count * step), step);
    }
    return array;
}

void fire(int actor, int inputs, int outputs, const struct port *ports) {
    uint32_t dice = (uint32_t)actor + 1;
    if (inputs == 0) {
        mix(&dice, serials[actor]++);
    }
    for (const struct port *in = ports; in < ports + inputs; in++) {
        for (int t = 0; t < in->rate && !in->unused; t++) {
            take(&dice, in->tokens[t], in->writes);
        }
    }
    for (const struct port *out = ports + inputs; out < ports + inputs + outputs; out++) {
        for (int t = 0; t < out->rate; t++) {
            if (!out->fixed && roll(&dice, 12) == 0) {
                continue;
            }
            if (out->view_count == 0 || (out->or_new && roll(&dice, 2) == 0)) {
                make(&dice, out, &out->tokens[t]);
                continue;
            }
            const struct port *const in = &ports[out->views[roll(&dice, out->view_count)]];
            out->tokens[t] = view(&dice, out, in->tokens[roll(&dice, in->rate)]);
        }
    }
    atomic_fetch_add_explicit(&sums[actor], dice, memory_order_relaxed);
}

__attribute__((destructor)) static void print_sums(void) {
    for (int actor = 0; actor < ACTORS; actor++) {
        if (sums[actor] != 0) {
            printf("a%d %u\n", actor, sums[actor]);
        }
    }
}
