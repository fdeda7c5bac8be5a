/* Stands in for inlay_pool.c, so that the program's own inlay_array.c works on records. See arrays.go. */
#define _GNU_SOURCE
#include "inlay_values.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct header { int32_t extents[INLAY_MAX_RANK]; uint32_t taken; };

/* The elements of a record. */
struct inlay_block { unsigned char *start; size_t size; uint32_t token; };

void inlay_pool_fail(const struct inlay_port *port, const char *format, ...) {
    va_list args;
    va_start(args, format);
    if (port != NULL) {
        fprintf(stderr, "port %s: ", port->inlay_name);
    }
    for (; *format != '\0'; format++) {
        if (*format != '%') {
            fputc(*format, stderr);
        } else if (*++format == 's') {
            fputs(va_arg(args, const char *), stderr);
        } else {
            fprintf(stderr, "%lld", (long long)va_arg(args, int64_t));
        }
    }
    va_end(args);
    _Exit(70);
}

void inlay_pool_take(const struct inlay_port *port, uint32_t token, size_t bytes, struct inlay_firing *firing, inlay_array *array) {
    (void)port;
    array->inlay_block = &firing->inlay_own[token];
    array->inlay_block->size = bytes;
    array->base = array->inlay_block->start;
}

int inlay_pool_holds(const inlay_array *array, int64_t lowest, int64_t end) {
    const int64_t at = (int64_t)((intptr_t)array->base - (intptr_t)array->inlay_block->start);
    return at + lowest >= 0 && at + end <= (int64_t)array->inlay_block->size;
}

uint32_t inlay_pool_token(const inlay_array *array) { return array->inlay_block->token; }

/* A value is never shared, and nothing counts it. */
int inlay_pool_adopt(const inlay_array *array, struct inlay_firing *firing) { return (void)array, (void)firing, 1; }
void inlay_pool_check(const inlay_array *array) { (void)array; }
void inlay_release(const inlay_array *tokens, size_t first, size_t count, uint32_t references) { (void)tokens, (void)first, (void)count, (void)references; }

static void *allocate(size_t count, size_t size) {
    void *const memory = calloc(count + 1, size);
    if (memory == NULL) {
        inlay_pool_fail(NULL, "the host is out of memory");
    }
    return memory;
}

static size_t largest(const struct inlay_type *type) {
    size_t bytes = type->inlay_element_size;
    for (int axis = 0; axis < type->inlay_rank; axis++) {
        bytes *= (size_t)type->inlay_max[axis];
    }
    return bytes;
}

static inlay_array unpack(const struct inlay_passage *p, struct inlay_block *block) {
    const struct inlay_type *const type = p->inlay_port->inlay_type;
    inlay_array array = {.rank = (uint16_t)type->inlay_rank, .inlay_port = p->inlay_port};
    memcpy(array.extents, block->start - p->inlay_header, sizeof array.extents);
    size_t count = 1;
    for (int axis = array.rank - 1; axis >= 0; axis--) {
        array.strides[axis] = (int32_t)count;
        count *= (size_t)array.extents[axis];
    }
    if (count > 0) {
        block->size = count * type->inlay_element_size;
        array.base = block->start, array.inlay_block = block;
    }
    return array;
}

/* The array may be a view of the very record that it goes to. */
static void pack(const struct inlay_passage *p, const struct inlay_block *block, const inlay_array *array) {
    const struct inlay_type *const type = p->inlay_port->inlay_type;
    const size_t size = type->inlay_element_size, count = inlay_count(*array), whole = p->inlay_header + largest(type);
    unsigned char *const record = allocate(whole, 1);
    struct header header = {.taken = (uint32_t)block->size};
    memcpy(header.extents, array->extents, array->rank * sizeof *header.extents);
    memcpy(record, &header, sizeof header);
    for (size_t i = 0; i < count; i++) {
        ptrdiff_t offset = 0;
        for (size_t axis = array->rank, rest = i; axis-- > 0; rest /= (size_t)array->extents[axis]) {
            offset += (ptrdiff_t)(rest % (size_t)array->extents[axis]) * array->strides[axis];
        }
        memcpy(record + p->inlay_header + i * size, (const unsigned char *)array->base + offset * (ptrdiff_t)size, size);
    }
    memcpy(block->start - p->inlay_header, record, whole);
    free(record);
}

void inlay_enter(struct inlay_passage *passages, size_t count) {
    for (struct inlay_passage *p = passages; p < passages + count; p++) {
        const struct inlay_type *const type = p->inlay_port->inlay_type;
        inlay_array *const arrays = allocate(p->inlay_tokens, sizeof *arrays);
        p->inlay_records = *p->inlay_pointer;
        *p->inlay_pointer = arrays;
        if (type->inlay_fixed) {
            inlay_wrap(p->inlay_port, arrays, p->inlay_records, p->inlay_tokens);
            continue;
        }
        struct inlay_block *const blocks = p->inlay_firing.inlay_own = allocate(p->inlay_tokens, sizeof *blocks);
        inlay_offer(p->inlay_port, arrays, p->inlay_tokens, &p->inlay_firing);
        for (size_t i = 0; i < p->inlay_tokens; i++) {
            blocks[i] = (struct inlay_block){p->inlay_records + i * (p->inlay_header + largest(type)) + p->inlay_header, 0, (uint32_t)i};
            if (!p->inlay_output) {
                arrays[i] = unpack(p, &blocks[i]);
            }
        }
    }
}

void inlay_leave(struct inlay_passage *passages, size_t count) {
    /* Outputs come last, and go first: they may be views of the inputs' blocks. */
    for (struct inlay_passage *p = passages + count; p-- > passages;) {
        inlay_array *const arrays = *p->inlay_pointer;
        if (p->inlay_output && p->inlay_port->inlay_type->inlay_fixed) {
            inlay_unwrap(p->inlay_port, arrays, p->inlay_records, p->inlay_tokens);
        } else if (p->inlay_output) {
            inlay_accept(p->inlay_port, arrays, p->inlay_tokens);
            for (size_t i = 0; i < p->inlay_tokens; i++) {
                pack(p, &p->inlay_firing.inlay_own[i], &arrays[i]);
            }
        }
        free(p->inlay_firing.inlay_own);
        free(arrays);
    }
}
