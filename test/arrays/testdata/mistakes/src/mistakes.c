#include <stdlib.h>
#include <string.h>

#include "inlay_actors.h"

static bool is(const char *mistake) { return getenv("MISTAKE") != NULL && strcmp(getenv("MISTAKE"), mistake) == 0; }

static inlay_array kept;

void make(inlay_array *out) {
    if (kept.base != NULL && is("stale-descriptor")) {
        inlay_at(kept, 0);
    }
    if (kept.base != NULL && is("stale-pointer")) {
        *(int32_t *)kept.base = 1;
    }
    inlay_new(&out[0], is("too-large") ? 101 : is("negative") ? -1 : is("exhausted") ? 100 : 4);
    inlay_new(&out[is("twice") ? 0 : 1], 4);
    if (is("rank")) {
        inlay_new(&out[2], 2, 2);
    }
    if (is("sibling")) {
        out[2] = out[0];
    }
    if (is("overwritten")) {
        out[1] = (inlay_array){0};
    }
}

void cut(const inlay_array *in, const inlay_array *before, inlay_array *out) {
    if (is("new-view")) {
        inlay_new(out, 1);
    }
    *out = inlay_slice(in[0], 0, 2, is("slice") ? 5 : 4, 1);
    if (is("large-view")) {
        *out = in[0];
    }
    if (is("undeclared") && before->base != NULL) {
        *out = *before;
    }
    if (is("stale-view") && kept.base != NULL) {
        *out = inlay_slice(kept, 0, 0, 1, 1);
    }
    if (is("index")) {
        inlay_at(in[2], 0);
    }
    if (is("stride")) {
        out->strides[0] = 1000;
    }
    kept = in[1];
}
