/* Descriptors: views, and how they pass in and out of an actor. The storage is in inlay_pool.c. */
#include "inlay_pool.h"

_Static_assert(sizeof(inlay_array) == INLAY_DESCRIPTOR_SIZE && _Alignof(inlay_array) <= 8, "the layout has descriptors of another size");

size_t inlay_count(inlay_array array) {
    size_t count = array.base != NULL;
    for (int axis = 0; axis < array.rank; axis++) {
        count *= (size_t)array.extents[axis];
    }
    return count;
}

/* Sets the strides of elements that lie row after row, and returns their bytes. */
static size_t inlay_compact(inlay_array *array) {
    size_t count = 1;
    for (int axis = array->rank - 1; axis >= 0; axis--) {
        array->strides[axis] = (int32_t)count;
        count *= (size_t)array->extents[axis];
    }
    return count * array->inlay_port->inlay_type->inlay_element_size;
}

static inlay_array inlay_empty(const struct inlay_port *port) {
    return (inlay_array){.rank = (uint16_t)port->inlay_type->inlay_rank, .inlay_port = port};
}

static void inlay_check_shape(const struct inlay_port *port, int rank, const int32_t *extents) {
    const struct inlay_type *const type = port->inlay_type;
    if (rank != type->inlay_rank) {
        inlay_pool_fail(port, "the array has rank %d, and the type %s has rank %d", (int64_t)rank, type->inlay_name, (int64_t)type->inlay_rank);
    }
    for (int axis = 0; axis < rank; axis++) {
        const int64_t extent = extents[axis], most = type->inlay_max[axis];
        if (extent > most || extent < (type->inlay_fixed ? most : 0)) {
            inlay_pool_fail(port, "the extent of axis %d is %d, and the type %s allows %s%d", (int64_t)axis, extent, type->inlay_name,
                            type->inlay_fixed ? "only " : "0 to ", most);
        }
    }
}

void *inlay_array_new(inlay_array *out, int rank, const int32_t *extents) {
    const struct inlay_port *const port = out->inlay_port;
    if (port != NULL && port->inlay_type->inlay_fixed) {
        inlay_check_shape(port, rank, extents);
        return out->base;
    }
    if (port == NULL || !out->inlay_unset) {
        inlay_pool_fail(port, "inlay_new needs an output token that is not set yet");
        return NULL;
    }
    if (!port->inlay_allocates) {
        inlay_pool_fail(port, "the output carries only views: give it orNew");
    }
    inlay_check_shape(port, rank, extents);
    inlay_array made = inlay_empty(port);
    for (int axis = 0; axis < rank; axis++) {
        made.extents[axis] = extents[axis];
    }
    const size_t bytes = inlay_compact(&made);
    if (bytes > 0) {
        inlay_pool_take(port, out->inlay_serial, bytes, out->inlay_firing, &made);
    }
    *out = made;
    return made.base;
}

static unsigned char *inlay_moved(const inlay_array *array, int axis, int32_t index) {
    const ptrdiff_t size = (ptrdiff_t)array->inlay_port->inlay_type->inlay_element_size;
    return (unsigned char *)array->base + (ptrdiff_t)index * array->strides[axis] * size;
}

static void inlay_check_axis(const inlay_array *array, int axis) {
    if (axis < 0 || axis >= array->rank) {
        inlay_pool_fail(array->inlay_port, "an array of rank %d has no axis %d", (int64_t)array->rank, (int64_t)axis);
    }
    if (INLAY_TRACE_POOL) {
        inlay_pool_check(array);
    }
}

static void inlay_check_index(const inlay_array *array, int axis, int32_t index) {
    if (index < 0 || index >= array->extents[axis]) {
        inlay_pool_fail(array->inlay_port, "the index %d is outside axis %d, whose extent is %d", (int64_t)index, (int64_t)axis, (int64_t)array->extents[axis]);
    }
}

void *inlay_array_at(inlay_array array, int rank, const int32_t *indexes) {
    if (rank != array.rank) {
        inlay_pool_fail(array.inlay_port, "an array of rank %d gets %d indexes", (int64_t)array.rank, (int64_t)rank);
    }
    if (INLAY_TRACE_POOL) {
        inlay_pool_check(&array);
    }
    for (int axis = 0; axis < rank; axis++) {
        inlay_check_index(&array, axis, indexes[axis]);
    }
    for (int axis = 0; axis < rank; axis++) {
        array.base = inlay_moved(&array, axis, indexes[axis]);
    }
    return array.base;
}

static inlay_array inlay_cut(inlay_array array, int axis, int64_t first, int64_t end, int64_t step) {
    inlay_check_axis(&array, axis);
    if (first < 0 || end < first || end > array.extents[axis] || step < 1) {
        inlay_pool_fail(array.inlay_port, "there is no slice from %d to %d by %d of axis %d, whose extent is %d", first, end, step, (int64_t)axis,
                        (int64_t)array.extents[axis]);
    }
    array.extents[axis] = first == end ? 0 : (int32_t)(end - first - 1) / (int32_t)step + 1;
    if (inlay_count(array) == 0) {
        /* An empty view keeps no storage alive. */
        array.base = NULL, array.inlay_block = NULL, array.inlay_unset = 0;
        return array;
    }
    array.base = inlay_moved(&array, axis, (int32_t)first);
    if (array.extents[axis] > 1) {
        array.strides[axis] *= (int32_t)step;
    }
    return array;
}

inlay_array inlay_slice(inlay_array array, int axis, int32_t first, int32_t end, int32_t step) { return inlay_cut(array, axis, first, end, step); }

inlay_array inlay_window(inlay_array array, int32_t top, int32_t left, int32_t rows, int32_t columns) {
    return inlay_cut(inlay_cut(array, 0, top, (int64_t)top + rows, 1), 1, left, (int64_t)left + columns, 1);
}

inlay_array inlay_pick(inlay_array array, int axis, int32_t index) {
    inlay_check_axis(&array, axis);
    inlay_check_index(&array, axis, index);
    array = inlay_cut(array, axis, index, (int64_t)index + 1, 1);
    for (array.rank--; axis < array.rank; axis++) {
        array.extents[axis] = array.extents[axis + 1], array.strides[axis] = array.strides[axis + 1];
    }
    array.extents[axis] = array.strides[axis] = 0;
    return array;
}

/* The actor gets descriptors of its own, which name it in messages, and which it may change. Initial tokens are all zero. */
void inlay_lend(const struct inlay_port *port, inlay_array *arrays, const inlay_array *tokens, size_t count) {
    for (size_t i = 0; i < count; i++) {
        arrays[i] = tokens[i];
        arrays[i].rank = (uint16_t)port->inlay_type->inlay_rank;
        arrays[i].inlay_port = port;
        inlay_pool_check(&arrays[i]);
    }
}

/* Copies the elements from an axis on, in as few pieces as the strides allow. */
static void inlay_gather(inlay_array to, inlay_array from, int axis) {
    size_t count = 1;
    int alike = 1;
    for (int inner = axis; inner < to.rank; inner++) {
        alike = alike && (to.strides[inner] == from.strides[inner] || to.extents[inner] == 1);
        count *= (size_t)to.extents[inner];
    }
    if (alike) {
        const unsigned char *const source = from.base;
        unsigned char *const target = to.base;
        count *= to.inlay_port->inlay_type->inlay_element_size;
        /* Not inlay_copy, which a simulated board takes for a step of the plan. */
        for (size_t i = 0; i < count; i++) {
            target[i] = source[i];
        }
        return;
    }
    for (int32_t i = 0; i < to.extents[axis]; i++) {
        inlay_array to_part = to, from_part = from;
        to_part.base = inlay_moved(&to, axis, i), from_part.base = inlay_moved(&from, axis, i);
        inlay_gather(to_part, from_part, axis + 1);
    }
}

void inlay_give(const struct inlay_port *port, inlay_array *arrays, const inlay_array *tokens, size_t count, struct inlay_firing *firing) {
    inlay_lend(port, arrays, tokens, count);
    for (size_t i = 0; i < count; i++) {
        const inlay_array shared = arrays[i];
        if (shared.inlay_block != NULL && !inlay_pool_adopt(&shared, firing)) {
            inlay_pool_take(port, (uint32_t)i, inlay_compact(&arrays[i]), firing, &arrays[i]);
            inlay_gather(arrays[i], shared, 0);
            inlay_release(&shared, 0, 1, 1);
        }
    }
}

void inlay_offer(const struct inlay_port *port, inlay_array *tokens, size_t count, struct inlay_firing *firing) {
    for (size_t i = 0; i < count; i++) {
        tokens[i] = inlay_empty(port);
        tokens[i].inlay_unset = 1, tokens[i].inlay_serial = (uint32_t)i, tokens[i].inlay_firing = firing;
    }
}

static inlay_array inlay_fixed(const struct inlay_port *port, const void *elements, size_t token) {
    inlay_array array = inlay_empty(port);
    for (int axis = 0; axis < array.rank; axis++) {
        array.extents[axis] = port->inlay_type->inlay_max[axis];
    }
    array.base = (void *)((uintptr_t)elements + token * inlay_compact(&array));
    return array;
}

void inlay_wrap(const struct inlay_port *port, inlay_array *arrays, void *elements, size_t count) {
    for (size_t i = 0; i < count; i++) {
        arrays[i] = inlay_fixed(port, elements, i);
    }
}

void inlay_unwrap(const struct inlay_port *port, const inlay_array *arrays, const void *elements, size_t count) {
    for (size_t i = 0; i < count; i++) {
        inlay_check_shape(port, arrays[i].rank, arrays[i].extents);
        if (arrays[i].base != inlay_fixed(port, elements, i).base) {
            inlay_pool_fail(port, "an array with fixed extents cannot be a view: write its elements");
        }
    }
}

/* The size of the pools rests on what the app says of views, so an actor is held to it. */
static void inlay_check_source(const struct inlay_port *port, const inlay_array *array, size_t token) {
    const struct inlay_port *const source = array->inlay_port;
    if (source == NULL) {
        inlay_pool_fail(port, "the array is neither from inlay_new nor a view");
    } else if (source != port) {
        for (const int *view = port->inlay_views; *view < 0 || &inlay_ports[*view] != source; view++) {
            if (*view < 0) {
                inlay_pool_fail(port, "the array is a view of %s.%s, which is not among the inputs in its viewOf", source->inlay_actor, source->inlay_name);
            }
        }
    }
    inlay_pool_check(array);
    if (source == port && array->inlay_block != NULL && inlay_pool_token(array) != token) {
        inlay_pool_fail(port, "token %d is a view of another output token: cut the array up in an actor that gets it as an input", (int64_t)token);
    }
}

static void inlay_check_reach(const struct inlay_port *port, const inlay_array *array) {
    int64_t lowest = 0, highest = 0;
    for (int axis = 0; axis < array->rank; axis++) {
        const int64_t reach = (int64_t)(array->extents[axis] - 1) * array->strides[axis];
        *(reach < 0 ? &lowest : &highest) += reach;
    }
    const int64_t size = (int64_t)port->inlay_type->inlay_element_size;
    if (array->base == NULL || array->inlay_block == NULL || !inlay_pool_holds(array, lowest * size, (highest + 1) * size)) {
        inlay_pool_fail(port, "the array reaches outside its storage");
    }
}

void inlay_accept(const struct inlay_port *port, inlay_array *tokens, size_t count) {
    for (size_t i = 0; i < count; i++) {
        inlay_array *const array = &tokens[i];
        if (array->rank == 0 && array->base == NULL) {
            *array = inlay_empty(port);
        }
        inlay_check_shape(port, array->rank, array->extents);
        int empty = 0;
        for (int axis = 0; axis < array->rank; axis++) {
            empty = empty || array->extents[axis] == 0;
        }
        if (empty) {
            array->base = NULL, array->inlay_block = NULL;
        } else {
            inlay_check_source(port, array, i);
            inlay_check_reach(port, array);
        }
        array->inlay_unset = 0, array->inlay_port = port;
    }
}
