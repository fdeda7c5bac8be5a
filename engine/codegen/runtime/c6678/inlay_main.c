/* Every core runs this. An application with a main of its own, or a SYS/BIOS task, defines INLAY_NO_MAIN. */
#include "inlay_runtime.h"

#ifndef INLAY_NO_MAIN

#ifndef INLAY_ITERATIONS
#define INLAY_ITERATIONS INLAY_FOREVER
#endif

#include <c6x.h>

int main(void) {
    inlay_run((int)DNUM, INLAY_ITERATIONS);
    return 0;
}

#endif
