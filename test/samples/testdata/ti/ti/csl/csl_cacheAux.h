#include <stdint.h>
typedef enum { CACHE_NOWAIT, CACHE_WAIT, CACHE_FENCE_WAIT } CACHE_Wait;
void CACHE_wbL1d(void *, uint32_t, CACHE_Wait);
void CACHE_invL1d(void *, uint32_t, CACHE_Wait);
void CACHE_wbL2(void *, uint32_t, CACHE_Wait);
void CACHE_invL2(void *, uint32_t, CACHE_Wait);
