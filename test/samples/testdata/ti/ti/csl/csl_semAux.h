#include <stdint.h>
uint8_t CSL_semAcquireDirect(uint8_t);
uint8_t CSL_semIsFree(uint8_t);
void CSL_semReleaseSemaphore(uint8_t);
