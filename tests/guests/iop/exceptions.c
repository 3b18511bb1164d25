/* Handles a breakpoint with a chain of two handlers, as a debugging module would. */
#include "irx.h"

IMPORT(excepman, 5, s32, RegisterPriorityExceptionHandler, u32 kind, u32 priority, u32 *handler)
IMPORT(excepman, 6, s32, RegisterDefaultExceptionHandler, u32 *handler)
IMPORT(excepman, 7, s32, ReleaseExceptionHandler, u32 kind, u32 *handler)

enum { INTERRUPT = 0, BREAKPOINT = 9, UNUSED = -51, IN_USE = -52 };

/* The first counts in a spare word of low memory and passes on. The second steps over the instruction. */
extern u32 counter[], skipper[];
static volatile u32 *volatile const place = (u32 *)0x3E0;
#define COUNT (*place)
__asm__(".pushsection .text; .set push; .set noreorder; .set noat\n"
        "counter: .word 0, 0\n"
        "lw $26, 0x3E0($0); nop; addiu $26, 1; sw $26, 0x3E0($0)\n"
        "lui $26, %hi(counter); lw $26, %lo(counter)($26); nop; jr $26; nop\n"
        "skipper: .word 0, 0\n"
        "lw $26, 0x404($0); lw $1, 0x400($0); addiu $26, 4; jr $26; rfe\n"
        ".set pop; .popsection");

static void run(void) {
    CHECK_EQ(RegisterDefaultExceptionHandler(skipper), 0);
    CHECK_EQ(RegisterPriorityExceptionHandler(BREAKPOINT, 1, counter), 0);
    CHECK_EQ(RegisterPriorityExceptionHandler(BREAKPOINT, 1, counter), IN_USE);
    __asm__ volatile("break; nop" ::: "memory");
    CHECK_EQ(COUNT, 1);
    CHECK_EQ(ReleaseExceptionHandler(BREAKPOINT, counter), 0);
    CHECK_EQ(ReleaseExceptionHandler(BREAKPOINT, counter), UNUSED);
    __asm__ volatile("break; nop" ::: "memory");
    CHECK_EQ(COUNT, 1);

    /* Interrupts that it passes on still reach the kernel. */
    CHECK_EQ(RegisterPriorityExceptionHandler(INTERRUPT, 0, counter), 0);
    DelayThread(40000);
    CHECK(COUNT > 2);
}
