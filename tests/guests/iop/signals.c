/* Answers each of the EE's signals with the next one. */
#include "irx.h"

IMPORT(intrman, 4, s32, RegisterIntrHandler, u32 line, u32 mode, s32 (*handler)(void), void *argument)
IMPORT(intrman, 6, s32, EnableIntr, u32 line)
IMPORT(sifman, 21, u32, sceSifGetMSFlag, void)
IMPORT(sifman, 22, u32, sceSifSetMSFlag, u32 cleared)
IMPORT(sifman, 24, u32, sceSifSetSMFlag, u32 set)
IMPORT(sifman, 28, void, sceSifIntrMain, void)

static s32 answer(void) {
    u32 signals = sceSifGetMSFlag() & 0x7FFF;
    sceSifSetMSFlag(signals);
    sceSifSetSMFlag(signals << 1);
    sceSifIntrMain();
    return 1;
}

static void run(void) {
    CHECK_EQ(RegisterIntrHandler(1, 1, answer, NULL), 0);
    EnableIntr(1);
}
