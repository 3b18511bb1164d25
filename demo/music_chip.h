/* A small synthesiser on the SPU2's second core, whose registers the EE writes directly. */
#pragma once

#include "ps2.h"

typedef struct {
    /* In hundredths of full scale, from the fundamental up. */
    u8 harmonics[5];
    /* The envelope's rates, as the chip counts them: higher is slower. */
    u8 attack, fade, release;
    /* Where chip_load put its wave in sound memory. */
    u32 address;
} Instrument;

typedef struct {
    /* As in MIDI, up to 92. */
    s32 number;
    s32 cents;
    /* In hundredths. Pan runs from -100 on the left to 100. */
    s32 volume, pan;
} Note;

void chip_start(void);
void chip_load(Instrument *instrument);
void chip_play(u32 voice, const Instrument *instrument, Note note);
void chip_release(u32 voice);
