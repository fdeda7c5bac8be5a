/* Our own declarations of what the C6678 port uses from TI's compiler. chip.c defines them for the host. */
extern _Thread_local unsigned DNUM;
void _mfence(void);
unsigned _disable_interrupts(void);
void _restore_interrupts(unsigned);
#define __asm(instruction) ((void)(instruction))
