/* Calls actors on request, with pointers into a file that the requester fills and reads. See process.go. */
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include "inlay_audit.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "inlay.h"

enum { REQUESTS = 3, REPLIES, ARENA, PRINTED, FIRST_OF_ACTORS, DESCRIPTORS = 64 };
enum { RETURNED, STOPPED, SIGNALLED, EXITED };

/* No address this close to the arena is mapped. */
#define MOAT ((size_t)1 << 28)
#define NULL_PORT INT64_MIN

struct request { int64_t entry, probe, seconds, arena_size, ports; };
struct reply { int64_t ending, code, address, offset; };

unsigned char *inlay_arena;
size_t inlay_arena_size;
#if INLAY_PREESM
int preesmStopThreads;
#else
static const int preesmStopThreads = 0;
#endif

/* Shared with probes, which answer through it. */
static volatile struct reply *reply;
static volatile sig_atomic_t probing, stopped;

void inlay_stop(void) { stopped = 1; }
void inlay_exit(int status) { exit(status); }
void inlay_print(const char *text) { fputs(text, stdout); }
void inlay_print_number(int64_t number) { printf("%lld", (long long)number); }

static void need(int done, const char *what) {
    if (!done) {
        perror(what);
        _exit(125);
    }
}

static int receive(void *data, size_t size) {
    for (char *next = data; size > 0;) {
        const ssize_t got = read(REQUESTS, next, size);
        if (got > 0) {
            next += got;
            size -= (size_t)got;
        } else if (got == 0 || errno != EINTR) {
            return 0;
        }
    }
    return 1;
}

static void answer(void) {
    const struct reply copy = *reply;
    need(write(REPLIES, &copy, sizeof copy) == sizeof copy, "inlay: reply");
}

static void on_signal(int number, siginfo_t *info, void *context) {
    (void)context;
    const uintptr_t address = (uintptr_t)info->si_addr;
    *reply = (struct reply){SIGNALLED, number, (int64_t)address, (int64_t)(address - (uintptr_t)inlay_arena)};
    if (!probing) {
        answer();
    }
    _exit(1);
}

static void catch_signals(void) {
    static char stack[1 << 17];
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGALRM};
    need(sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL) == 0, "inlay: sigaltstack");
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        need(sigaction(fatal[i], &(struct sigaction){.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL) == 0, "inlay: sigaction");
    }
}

static void map_arena(size_t size) {
    if (inlay_arena != NULL) {
        munmap(inlay_arena - MOAT, 2 * (inlay_arena_size + MOAT));
    }
    unsigned char *const land = mmap(NULL, 2 * (size + MOAT), PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    need(land != MAP_FAILED && mmap(land + MOAT, 2 * size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, ARENA, 0) != MAP_FAILED, "inlay: mmap");
    inlay_arena = land + MOAT;
    inlay_arena_size = size;
}

static void call(const struct request *request, void **ports) {
    alarm((unsigned)request->seconds);
    inlay_entries[request->entry](ports);
    if (probing) {
        fflush(NULL);
    }
    alarm(0);
    reply->ending = stopped || preesmStopThreads ? STOPPED : RETURNED;
}

/* Calls in a copy of the process, so that the actors keep their state. What the copy
 * writes to open files goes to PRINTED, and what it reads from them is put back. */
static void probe(const struct request *request, void **ports) {
    off_t positions[DESCRIPTORS];
    fflush(NULL);
    for (int fd = FIRST_OF_ACTORS; fd < DESCRIPTORS; fd++) {
        positions[fd] = lseek(fd, 0, SEEK_CUR);
    }
    need(ftruncate(PRINTED, 0) == 0 && lseek(PRINTED, 0, SEEK_SET) == 0, "inlay: ftruncate");
    reply->ending = EXITED;
    const pid_t child = fork();
    need(child >= 0, "inlay: fork");
    if (child == 0) {
        probing = 1;
        close(REPLIES);
        dup2(STDOUT_FILENO, STDERR_FILENO);
        dup2(PRINTED, STDOUT_FILENO);
        for (int fd = FIRST_OF_ACTORS; fd < DESCRIPTORS; fd++) {
            if ((fcntl(fd, F_GETFL) & O_ACCMODE) == O_WRONLY) {
                dup2(PRINTED, fd);
            }
        }
        call(request, ports);
        _exit(0);
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    if (reply->ending == EXITED) {
        reply->code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    for (int fd = FIRST_OF_ACTORS; fd < DESCRIPTORS; fd++) {
        if (positions[fd] >= 0) {
            lseek(fd, positions[fd], SEEK_SET);
        }
    }
}

int main(void) {
    reply = mmap(NULL, sizeof *reply, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANON, -1, 0);
    need(reply != MAP_FAILED, "inlay: mmap");
    for (int fd = REQUESTS; fd < FIRST_OF_ACTORS; fd++) {
        fcntl(fd, F_SETFD, FD_CLOEXEC);
    }
    catch_signals();
    for (struct request request; receive(&request, sizeof request);) {
        if ((size_t)request.arena_size != inlay_arena_size) {
            map_arena((size_t)request.arena_size);
        }
        int64_t offsets[request.ports + 1];
        void *ports[request.ports + 1];
        need(receive(offsets, (size_t)request.ports * sizeof *offsets), "inlay: request");
        for (int64_t i = 0; i < request.ports; i++) {
            ports[i] = offsets[i] == NULL_PORT ? NULL : inlay_arena + offsets[i];
        }
        (request.probe ? probe : call)(&request, ports);
        answer();
    }
    return 0;
}
