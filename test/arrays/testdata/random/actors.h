#include <stdbool.h>

#include "inlay_array.h"

struct port {
    inlay_array *tokens;
    int rate;
    bool unused, writes, fixed, or_new;
    int rank;
    int32_t max[INLAY_MAX_RANK + 1];
    int view_count, views[8];
};

void fire(int actor, int inputs, int outputs, const struct port *ports);
