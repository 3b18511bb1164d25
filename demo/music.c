/* The score: eight bars of chords under an arpeggio, with a tune over them every other time. */
#include "music.h"

#include "music_chip.h"

enum { FRAMES_PER_STEP = 22, STEPS_PER_BAR = 8, BARS = 8, CHORD_NOTES = 4 };
/* Each part takes turns among its voices, so that one note rings on under the next. */
enum { PAD_VOICES = 0, BELL_VOICES = 16, TUNE_VOICES = 20, BASS_VOICES = 22 };
/* Notes are numbered as in MIDI. */
enum { HOLD = 0, REST = 1 };

static const struct {
    u8 bass, chord[CHORD_NOTES], tune[STEPS_PER_BAR];
} score[BARS] = {
    {38, {57, 61, 64, 66}, {78, HOLD, HOLD, 76, 73, HOLD, 69, HOLD}},
    {35, {57, 61, 62, 66}, {74, HOLD, HOLD, HOLD, HOLD, REST, 73, 74}},
    {43, {54, 57, 59, 62}, {78, HOLD, HOLD, 81, 83, HOLD, 81, 78}},
    {45, {54, 59, 61, 64}, {76, HOLD, HOLD, HOLD, HOLD, HOLD, REST, HOLD}},
    {42, {57, 61, 64, 68}, {81, HOLD, HOLD, 80, 76, HOLD, 73, HOLD}},
    {35, {57, 59, 62, 66}, {78, HOLD, HOLD, 74, 71, HOLD, 74, 76}},
    {40, {55, 59, 62, 66}, {79, HOLD, 78, HOLD, 74, HOLD, 71, HOLD}},
    {45, {55, 59, 62, 64}, {76, HOLD, HOLD, HOLD, 69, HOLD, REST, HOLD}},
};
/* Which note of the chord each step plucks. */
static const u8 arpeggio[STEPS_PER_BAR] = {0, 2, 1, 3, 2, 0, 3, 1};

static Instrument pad = {.harmonics = {40, 20, 12, 6, 3}, .attack = 0x44, .fade = 0x7F, .release = 14};
static Instrument bell = {.harmonics = {70, 6, 0, 14}, .attack = 0x20, .fade = 0x35, .release = 12};
static Instrument flute = {.harmonics = {70, 18, 8}, .attack = 0x35, .fade = 0x42, .release = 12};
static Instrument bass = {.harmonics = {64, 28, 8}, .attack = 0x2A, .fade = 0x3E, .release = 11};

static u32 frame, tune_voice;

void music_start(void) {
    chip_start();
    chip_load(&pad);
    chip_load(&bell);
    chip_load(&flute);
    chip_load(&bass);
}

/* Two voices to a note, tuned a little apart on either side. */
static void change_chord(u32 bar) {
    u32 fresh = PAD_VOICES + bar % 2 * 2 * CHORD_NOTES, stale = fresh ^ 2 * CHORD_NOTES;
    for (u32 voice = 0; voice < 2 * CHORD_NOTES; voice++) {
        s32 side = voice % 2 ? 1 : -1;
        chip_release(stale + voice);
        chip_play(fresh + voice, &pad, (Note){score[bar].chord[voice / 2], 5 * side, 14, 80 * side});
    }
}

static void play_tune(u8 number) {
    if (number == HOLD) return;
    chip_release(TUNE_VOICES + tune_voice);
    tune_voice ^= 1;
    if (number != REST) chip_play(TUNE_VOICES + tune_voice, &flute, (Note){number, 0, 26, 0});
}

void music_frame(void) {
    if (frame++ % FRAMES_PER_STEP != 0) return;
    u32 steps = frame / FRAMES_PER_STEP, step = steps % STEPS_PER_BAR;
    u32 bar = steps / STEPS_PER_BAR % BARS, verse = steps / STEPS_PER_BAR / BARS;
    if (step == 0) change_chord(bar);
    if (step == 0 || step == 5) {
        chip_release(BASS_VOICES + (step == 0));
        chip_play(BASS_VOICES + (step != 0), &bass, (Note){score[bar].bass, 0, step ? 24 : 34, 0});
    }
    Note plucked = {score[bar].chord[arpeggio[step]] + 12, 0, step % 4 ? 15 : 20, step % 2 ? 45 : -45};
    chip_play(BELL_VOICES + step % 4, &bell, plucked);
    if (verse % 2 == 0) play_tune(score[bar].tune[step]);
}
