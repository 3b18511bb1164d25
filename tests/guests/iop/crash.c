/* Stores to a misaligned address. */
#include "irx.h"

static void run(void) { __asm__ volatile("sw $0, 0x101($0)"); }
