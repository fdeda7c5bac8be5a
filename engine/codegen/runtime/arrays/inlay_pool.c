/* The storage of arrays.
 *
 * A pool is a row of slots, each as large as the largest array, and a slot is a row of blocks. A block never lies in two
 * slots, so while there are fewer arrays than slots, some slot is wholly free, and no fragmentation can make the pool
 * run out. A block is free when its count is 0, so a release is one atomic subtraction. Taking a block holds the pool's
 * lock, goes on from where the last search ended, and joins free neighbours on the way.
 *
 * A traced pool fills what is free with a pattern, and checks that before it gives it out again.
 */
#include "inlay_pool.h"

#include <stdarg.h>

#if INLAY_HOSTED
#include <sched.h>
#include <stdio.h>
#endif

#if INLAY_POOLS_SHARED
#include <stdatomic.h>
typedef _Atomic uint32_t inlay_counter;
static uint32_t inlay_load(inlay_counter *counter) { return atomic_load_explicit(counter, memory_order_acquire); }
static void inlay_store(inlay_counter *counter, uint32_t value) { atomic_store_explicit(counter, value, memory_order_release); }
static uint32_t inlay_add(inlay_counter *counter, uint32_t more) { return atomic_fetch_add_explicit(counter, more, memory_order_acq_rel); }
static uint32_t inlay_set(inlay_counter *counter) { return atomic_exchange_explicit(counter, 1, memory_order_acquire); }
#else
typedef uint32_t inlay_counter;
static uint32_t inlay_load(inlay_counter *counter) { return *counter; }
static void inlay_store(inlay_counter *counter, uint32_t value) { *counter = value; }
static uint32_t inlay_add(inlay_counter *counter, uint32_t more) { return (*counter += more) - more; }
static uint32_t inlay_set(inlay_counter *counter) { return inlay_add(counter, 1); }
#endif

enum { INLAY_POOL_FAILED = 70, INLAY_RELEASED = 0xDD };

struct inlay_block {
    inlay_counter references;
    /* The size includes the header. The serial tells the block from others that have had its address. */
    uint32_t size, serial, token;
    /* The port that took it. A free block keeps it until its pattern is checked. */
    const struct inlay_port *port;
    struct inlay_block *next_own;
};

struct inlay_pool {
    inlay_counter lock;
    /* The first pool also has the number of the next iteration in the period. */
    uint32_t serial, turn;
    uint32_t arrays, peak_arrays;
    size_t rover, bytes, peak_bytes;
};

_Static_assert(sizeof(struct inlay_block) <= INLAY_HEADER_SIZE && sizeof(struct inlay_pool) <= INLAY_STATE_SIZE, "the layout has less room");

/* A line of a report. It is written at once, so that those of two cores do not mix. */
struct inlay_text {
    char bytes[400];
    size_t length;
};

static void inlay_append(struct inlay_text *line, const char *text, size_t most) {
    for (; *text != '\0' && most > 0 && line->length < sizeof line->bytes - 2; most--) {
        line->bytes[line->length++] = *text++;
    }
}

static void inlay_append_number(struct inlay_text *line, int64_t number) {
    if (number < 0) {
        inlay_append(line, "-", 1);
    }
    if (number / 10 != 0) {
        inlay_append_number(line, number < 0 ? -(number / 10) : number / 10);
    }
    inlay_append(line, &"9876543210123456789"[9 + number % 10], 1);
}

static void inlay_say_list(const struct inlay_port *port, const char *format, va_list values) {
    struct inlay_text line = {"inlay: ", sizeof "inlay: " - 1};
    if (port != NULL) {
        const char *const parts[] = {"actor ", port->inlay_actor, ", port ", port->inlay_name, ": "};
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
            inlay_append(&line, parts[i], SIZE_MAX);
        }
    }
    for (; *format != '\0'; format++) {
        if (*format != '%') {
            inlay_append(&line, format, 1);
        } else if (*++format == 's') {
            inlay_append(&line, va_arg(values, const char *), SIZE_MAX);
        } else {
            inlay_append_number(&line, va_arg(values, int64_t));
        }
    }
    line.bytes[line.length] = '\n';
#if INLAY_HOSTED
    fputs(line.bytes, stderr);
#else
    inlay_print(line.bytes);
#endif
}

static void inlay_say(const struct inlay_port *port, const char *format, ...) {
    va_list values;
    va_start(values, format);
    inlay_say_list(port, format, values);
    va_end(values);
}

void inlay_pool_fail(const struct inlay_port *port, const char *format, ...) {
    va_list values;
    va_start(values, format);
    inlay_say_list(port, format, values);
    va_end(values);
    inlay_exit(INLAY_POOL_FAILED);
}

static size_t inlay_padded(const struct inlay_type *type, size_t size) { return (size + type->inlay_alignment - 1) & (0 - type->inlay_alignment); }

static size_t inlay_capacity(const struct inlay_type *type) { return type->inlay_slots * type->inlay_slot_size; }

static struct inlay_block *inlay_block_at(const struct inlay_type *type, size_t offset) {
    return (void *)((unsigned char *)inlay_pool_start(type->inlay_pool) + inlay_padded(type, INLAY_STATE_SIZE) + offset);
}

static struct inlay_pool *inlay_lock(const struct inlay_type *type) {
    struct inlay_pool *const pool = inlay_pool_start(type->inlay_pool);
    while (inlay_set(&pool->lock) != 0) {
#if INLAY_HOSTED
        sched_yield();
#endif
    }
    return pool;
}

static void inlay_unlock(struct inlay_pool *pool) { inlay_store(&pool->lock, 0); }

static void inlay_mark(struct inlay_block *block, size_t from, size_t to) {
    for (; INLAY_TRACE_POOL && from < to; from++) {
        ((unsigned char *)block)[from] = INLAY_RELEASED;
    }
}

static void inlay_check_marks(const struct inlay_type *type, struct inlay_block *block, size_t size) {
    for (size_t at = INLAY_HEADER_SIZE; INLAY_TRACE_POOL && at < size; at++) {
        if (((unsigned char *)block)[at] != INLAY_RELEASED) {
            inlay_pool_fail(block->port, "use after release: free storage in the pool of %s was written to", type->inlay_name);
        }
    }
    block->port = NULL;
}

static void inlay_make_free(struct inlay_block *block, size_t size) {
    block->size = (uint32_t)size, block->serial = 0, block->port = NULL;
    inlay_store(&block->references, 0);
}

/* Returns whether the block at an offset is free and has the size, once the free ones after it in its slot are joined to it. */
static int inlay_make_room(const struct inlay_type *type, size_t offset, size_t size) {
    struct inlay_block *const first = inlay_block_at(type, offset);
    for (size_t joined = 0; joined == 0 || (joined < size && (offset + joined) % type->inlay_slot_size != 0); joined = first->size) {
        struct inlay_block *const block = inlay_block_at(type, offset + joined);
        if (inlay_load(&block->references) != 0) {
            return 0;
        }
        if (block->port != NULL) {
            inlay_check_marks(type, block, block->size);
        }
        block->serial = 0;
        if (block != first) {
            first->size += block->size;
            inlay_mark(block, 0, INLAY_HEADER_SIZE);
        }
    }
    return first->size >= size;
}

void inlay_pool_take(const struct inlay_port *port, uint32_t token, size_t bytes, struct inlay_firing *firing, inlay_array *array) {
    const struct inlay_type *const type = port->inlay_type;
    const size_t header = inlay_padded(type, INLAY_HEADER_SIZE), size = header + inlay_padded(type, bytes);
    if (type->inlay_pool < 0) {
        inlay_pool_fail(port, "the array is shared, although the graph shows that it cannot be: an actor has kept it from an earlier firing");
    }
    struct inlay_pool *const pool = inlay_lock(type);
    /* The search may start within a slot, so it goes once round and then to the end of that one. */
    for (size_t walked = 0; !inlay_make_room(type, pool->rover, size);) {
        const size_t step = inlay_block_at(type, pool->rover)->size;
        pool->rover = (pool->rover + step) % inlay_capacity(type);
        if ((walked += step) >= inlay_capacity(type) + type->inlay_slot_size) {
            inlay_pool_fail(port, "the pool of %s is exhausted: none of its %d slots has room for %d bytes; raise its slots, or leave them out",
                            type->inlay_name, (int64_t)type->inlay_slots, (int64_t)bytes);
        }
    }
    struct inlay_block *const block = inlay_block_at(type, pool->rover);
    inlay_check_marks(type, block, size);
    if (block->size - size >= header) {
        inlay_make_free(inlay_block_at(type, pool->rover + size), block->size - size);
        block->size = (uint32_t)size;
    }
    pool->rover = (pool->rover + block->size) % inlay_capacity(type);
    pool->serial = pool->serial % UINT32_MAX + 1;
    block->serial = pool->serial, block->token = token, block->port = port;
    inlay_store(&block->references, 1);
    if (INLAY_TRACE_POOL) {
        pool->arrays++, pool->bytes += block->size;
        pool->peak_arrays = pool->arrays > pool->peak_arrays ? pool->arrays : pool->peak_arrays;
        pool->peak_bytes = pool->bytes > pool->peak_bytes ? pool->bytes : pool->peak_bytes;
    }
    inlay_unlock(pool);
    block->next_own = firing->inlay_own, firing->inlay_own = block;
    array->base = (unsigned char *)block + header, array->inlay_block = block, array->inlay_serial = block->serial;
}

int inlay_pool_adopt(const inlay_array *array, struct inlay_firing *firing) {
    struct inlay_block *const block = array->inlay_block;
    if (inlay_load(&block->references) != 1) {
        return 0;
    }
    block->next_own = firing->inlay_own, firing->inlay_own = block;
    return 1;
}

static int inlay_is_released(const inlay_array *array) {
    return array->inlay_block->serial != array->inlay_serial || inlay_load(&array->inlay_block->references) == 0;
}

void inlay_pool_check(const inlay_array *array) {
    if (!array->inlay_unset && array->inlay_block != NULL && inlay_is_released(array)) {
        inlay_pool_fail(array->inlay_port, "use after release: the array is from an earlier firing; to keep one, pass it round a delay");
    }
}

int inlay_pool_holds(const inlay_array *array, int64_t lowest, int64_t end) {
    const int64_t base = (int64_t)((uintptr_t)array->base - (uintptr_t)array->inlay_block);
    return base + lowest >= INLAY_HEADER_SIZE && base + end <= array->inlay_block->size;
}

uint32_t inlay_pool_token(const inlay_array *array) { return array->inlay_block->token; }

void inlay_retain(const inlay_array *tokens, size_t first, size_t count, uint32_t references) {
    for (const inlay_array *array = tokens + first; count > 0; count--, array++) {
        if (array->inlay_block != NULL && inlay_add(&array->inlay_block->references, references) == 0) {
            inlay_pool_fail(array->inlay_port, "use after release: the array is from an earlier firing");
        }
    }
}

static void inlay_drop(const struct inlay_port *port, struct inlay_block *block, uint32_t references) {
    /* The lock keeps the block from being taken again before it has its pattern. */
    struct inlay_pool *const pool = INLAY_TRACE_POOL ? inlay_lock(block->port->inlay_type) : NULL;
    const uint32_t before = inlay_add(&block->references, 0 - references);
    if (before < references) {
        inlay_pool_fail(port, "double release: the array has %d references, and %d are released", (int64_t)before, (int64_t)references);
    }
    if (INLAY_TRACE_POOL) {
        if (before == references) {
            pool->arrays--, pool->bytes -= block->size;
            inlay_mark(block, INLAY_HEADER_SIZE, block->size);
        }
        inlay_unlock(pool);
    }
}

void inlay_release(const inlay_array *tokens, size_t first, size_t count, uint32_t references) {
    for (const inlay_array *array = tokens + first; count > 0; count--, array++) {
        if (array->inlay_block == NULL) {
            continue;
        }
        if (inlay_is_released(array)) {
            inlay_pool_fail(array->inlay_port, "double release: the array's storage is free already");
        }
        inlay_drop(array->inlay_port, array->inlay_block, references);
    }
}

void inlay_settle(struct inlay_firing *firing) {
    while (firing->inlay_own != NULL) {
        struct inlay_block *const block = firing->inlay_own;
        firing->inlay_own = block->next_own;
        if (inlay_load(&block->references) == 0) {
            inlay_pool_fail(block->port, "double release: the array's storage is free already");
        }
        inlay_drop(block->port, block, 1);
    }
}

void inlay_open(void) {
    for (int i = 0; inlay_pool_types[i] != NULL; i++) {
        const struct inlay_type *const type = inlay_pool_types[i];
        struct inlay_pool *const pool = inlay_pool_start(i);
        pool->serial = pool->turn = pool->arrays = pool->peak_arrays = 0;
        pool->rover = pool->bytes = pool->peak_bytes = 0;
        inlay_unlock(pool);
        for (size_t offset = 0; offset < inlay_capacity(type); offset += type->inlay_slot_size) {
            inlay_make_free(inlay_block_at(type, offset), type->inlay_slot_size);
            inlay_mark(inlay_block_at(type, offset), INLAY_HEADER_SIZE, type->inlay_slot_size);
        }
    }
}

void inlay_advance(void) {
    struct inlay_pool *const pool = inlay_pool_start(0);
    pool->turn = (pool->turn + 1) % INLAY_PERIOD;
}

/* Reports on a pool that should be all free, and returns how many arrays it still has. */
static int64_t inlay_report(const struct inlay_type *type) {
    const struct inlay_pool *const pool = inlay_pool_start(type->inlay_pool);
    int64_t leaked = 0;
    for (size_t offset = 0; offset < inlay_capacity(type); offset += inlay_block_at(type, offset)->size) {
        struct inlay_block *const block = inlay_block_at(type, offset);
        if (inlay_load(&block->references) == 0) {
            inlay_check_marks(type, block, block->size);
        } else if (leaked++ < 10) {
            inlay_say(block->port, "leak: an array that was made here still has %d references", (int64_t)inlay_load(&block->references));
        }
    }
    inlay_say(NULL, "pool of %s: at most %d arrays in %d slots, and %d of %d bytes; %d leaked", type->inlay_name, (int64_t)pool->peak_arrays,
              (int64_t)type->inlay_slots, (int64_t)pool->peak_bytes, (int64_t)inlay_capacity(type), leaked);
    return leaked;
}

void inlay_close(struct inlay_core *self) {
    if (self->inlay_id != INLAY_POOL_KEEPER) {
        return;
    }
    inlay_drain(((struct inlay_pool *)inlay_pool_start(0))->turn);
    int64_t leaked = 0;
    for (int i = 0; INLAY_TRACE_POOL && inlay_pool_types[i] != NULL; i++) {
        leaked += inlay_report(inlay_pool_types[i]);
    }
    if (leaked > 0) {
        inlay_exit(INLAY_POOL_FAILED);
    }
}
