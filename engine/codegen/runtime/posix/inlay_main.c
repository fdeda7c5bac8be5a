/* Runs each core as a thread. An application with a main of its own defines INLAY_NO_MAIN. */
#include "inlay.h"

#ifndef INLAY_NO_MAIN

#if INLAY_PREESM
#include "inlay_actors.h"
#endif
#include "inlay_memory.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if !defined INLAY_ITERATIONS && defined PREESM_LOOP_SIZE
#define INLAY_ITERATIONS PREESM_LOOP_SIZE
#elif !defined INLAY_ITERATIONS
#define INLAY_ITERATIONS INLAY_FOREVER
#endif

static uint64_t inlay_iterations = INLAY_ITERATIONS;

static void *inlay_thread(void *core) {
    inlay_run((int)(intptr_t)core, inlay_iterations);
    return NULL;
}

/* Reads "--name N" or "--name=N" into *number. Returns how many words that took, or 0 if they are something else. */
static int inlay_option(char **words, const char *name, uint64_t *number) {
    const size_t length = strlen(name);
    if (strncmp(words[0], name, length) != 0 || (words[0][length] != '\0' && words[0][length] != '=')) {
        return 0;
    }
    const int joined = words[0][length] == '=';
    const char *const digits = joined ? words[0] + length + 1 : words[1];
    if (digits == NULL || digits[0] == '\0' || digits[strspn(digits, "0123456789")] != '\0') {
        return 0;
    }
    errno = 0;
    *number = strtoull(digits, NULL, 10);
    return errno != 0 ? 0 : joined ? 1 : 2;
}

int main(int argc, char **argv) {
    for (int i = 1, taken; i < argc; i += taken) {
        taken = inlay_option(argv + i, "--iterations", &inlay_iterations);
#if INLAY_SIMULATED
        taken = taken ? taken : inlay_option(argv + i, "--seed", &inlay_seed);
#endif
        if (!taken) {
            const int asked = strcmp(argv[i], "--help") == 0;
            fprintf(asked ? stdout : stderr, "usage: %s [--iterations N]%s\nN is a whole number. Without it, the program runs until an actor stops it.\n",
                    argv[0], INLAY_SIMULATED ? " [--seed N]" : "");
            return asked ? 0 : 2;
        }
    }

    pthread_t threads[INLAY_CORES];
    int started = 0;
    for (int core = INLAY_FIRST_CORE + 1; core < INLAY_CORES; core++) {
        const int failure = INLAY_HAS_WORK(core) ? pthread_create(&threads[started++], NULL, inlay_thread, (void *)(intptr_t)core) : 0;
        if (failure) {
            fprintf(stderr, "inlay: cannot start a thread for core %d: %s\n", core, strerror(failure));
            inlay_exit(1);
        }
    }
    inlay_run(INLAY_FIRST_CORE, inlay_iterations);
    while (started > 0) {
        pthread_join(threads[--started], NULL);
    }
    return 0;
}

#endif
