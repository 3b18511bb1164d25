/* LIBSD's functions and constants, under their usual names. */
#pragma once

#include "irx.h"

typedef struct {
    u16 function, entry;
    u32 value;
} Batch;

typedef struct {
    s32 core, mode;
    s16 depth[2];
    s32 delay, feedback;
} Effect;

typedef s32 Handler(s32 subject, void *argument);

IMPORT(libsd, 4, s32, sceSdInit, s32 hot)
IMPORT(libsd, 5, void, sceSdSetParam, u16 entry, u16 value)
IMPORT(libsd, 6, u16, sceSdGetParam, u16 entry)
IMPORT(libsd, 7, void, sceSdSetSwitch, u16 entry, u32 voices)
IMPORT(libsd, 8, u32, sceSdGetSwitch, u16 entry)
IMPORT(libsd, 9, void, sceSdSetAddr, u16 entry, u32 address)
IMPORT(libsd, 10, u32, sceSdGetAddr, u16 entry)
IMPORT(libsd, 11, void, sceSdSetCoreAttr, u16 entry, u16 value)
IMPORT(libsd, 12, u16, sceSdGetCoreAttr, u16 entry)
IMPORT(libsd, 13, u16, sceSdNote2Pitch, u16 centre, u16 centre_fine, u16 note, s16 fine)
IMPORT(libsd, 15, s32, sceSdProcBatch, const Batch *list, u32 *results, u32 count)
IMPORT(libsd, 16, s32, sceSdProcBatchEx, const Batch *list, u32 *results, u32 count, u32 voices)
IMPORT(libsd, 17, s32, sceSdVoiceTrans, s16 channel, u16 mode, const void *buffer, u32 address, u32 size)
IMPORT(libsd, 18, s32, sceSdBlockTrans, s16 channel, u16 mode, const void *buffer, u32 size, ...)
IMPORT(libsd, 19, u32, sceSdVoiceTransStatus, s16 channel, s16 wait)
IMPORT(libsd, 20, u32, sceSdBlockTransStatus, s16 channel, s16 unused)
IMPORT(libsd, 21, void *, sceSdSetTransCallback, s32 channel, s32 (*callback)(void *))
IMPORT(libsd, 23, s32, sceSdSetEffectAttr, s32 core, const Effect *effect)
IMPORT(libsd, 24, void, sceSdGetEffectAttr, s32 core, Effect *effect)
IMPORT(libsd, 26, Handler *, sceSdSetTransIntrHandler, s32 channel, Handler *handler, volatile void *argument)
IMPORT(libsd, 27, Handler *, sceSdSetSpu2IntrHandler, Handler *handler, volatile void *argument)
IMPORT(libsd, 31, s32, sceSdCleanEffectWorkArea, s32 core, s32 channel, s32 mode)

#define VOICE(core, voice) ((core) | (voice) << 1)
enum {
    VOLL = 0x0000, VOLR = 0x0100, PITCH = 0x0200, ADSR1 = 0x0300, ADSR2 = 0x0400, ENVX = 0x0500, MMIX = 0x0800,
    MVOLL = 0x0980, MVOLR = 0x0A80, BVOLL = 0x0F80, BVOLR = 0x1080, KON = 0x1500, KOFF = 0x1600, ENDX = 0x1700,
    VMIXER = 0x1B00, ESA = 0x1C00, EEA = 0x1D00, IRQA = 0x1F00, SSA = 0x2040, NAX = 0x2240,
};
enum { EFFECT_ENABLE = 2, IRQ_ENABLE = 4, NOISE_CLOCK = 8 };
enum { WRITE, READ, STOP, WRITE_FROM, THROUGH_PORT = 8, LOOP = 0x10, SUPPLIED = 0x80 };
enum { HALL = 5, ECHO = 7, CLEAR = 0x100 };

static inline void start_at_full_volume(void) {
    CHECK_EQ(sceSdInit(0), 0);
    for (u32 core = 0; core < 2; core++) {
        sceSdSetParam(MVOLL | core, 0x3FFF);
        sceSdSetParam(MVOLR | core, 0x3FFF);
    }
}

/* Plays the looping sample at `address` on the left, with an instant attack and release. */
static inline void key_on(u32 core, u32 voice, u32 address, u16 pitch) {
    sceSdSetParam(VOLL | VOICE(core, voice), 0x3FFF);
    sceSdSetParam(PITCH | VOICE(core, voice), pitch);
    sceSdSetParam(ADSR1 | VOICE(core, voice), 0x00FF);
    sceSdSetAddr(SSA | VOICE(core, voice), address);
    sceSdSetSwitch(KON | core, 1 << voice);
}

/* One looping block with a period of 28 samples. */
static const u16 square_wave[32] ALIGNED(16) = {0x0700, 0x4444, 0x4444, 0x4444, 0xCC44, 0xCCCC, 0xCCCC, 0xCCCC};
