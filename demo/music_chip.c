#include "music_chip.h"

#define CORE(offset) (*(volatile u16 *)(0x1F900400 + (offset)))
enum {
    VOICE_VOLUME = 0x000, VOICE_PITCH = 0x004, VOICE_ENVELOPE = 0x006, ROUTES = 0x188, GATES = 0x198,
    ATTRIBUTES = 0x19A, KEY_ON = 0x1A0, KEY_OFF = 0x1A4, TRANSFER_ADDRESS = 0x1A8, TRANSFER_DATA = 0x1AC,
    VOICE_START = 0x1C0, REVERB_START = 0x2E0, REVERB_TAPS = 0x2E4, REVERB_END = 0x33C,
    MASTER_VOLUME = 0x388, EFFECT_VOLUME = 0x38C, REVERB_GAINS = 0x39C,
};
enum { BLOCK_END = 0x100, BLOCK_REPEAT = 0x200, BLOCK_LOOP_START = 0x400 };
enum { BLOCK_SAMPLES = 28, WAVE_BLOCKS = 4, WAVE_SAMPLES = WAVE_BLOCKS * BLOCK_SAMPLES };

/* In halfwords, like every address here. The chip keeps those below for itself. */
static u32 free_memory = 0x2800;

static void set_address(u32 offset, u32 address) {
    CORE(offset) = address >> 16;
    CORE(offset + 2) = address;
}

/* A long, dark hall. Each pair of taps is left and right, in samples at 24 kHz. */
static void start_reverb(void) {
    static const u16 taps[11][2] = {
        {557, 341},                     /* the two all-pass delays */
        {24000, 19000},                 /* where each side's own reflections are written */
        {22900, 17750}, {21300, 16400}, /* combs in those lines */
        {19751, 14423},                 /* where they are read back */
        {14000, 8000},                  /* where reflections from the other side are written */
        {12150, 6300}, {10100, 4450},   /* combs in those */
        {8573, 2911},                   /* where they are read back */
        {2800, 2100}, {1400, 700},      /* the all-pass lines */
    };
    /* Smoothing, four combs, the walls, two all-pass stages and the input. */
    static const s16 gains[10] = {0x5000, 0x4800, -0x4000, 0x3C00, -0x3800, -0x5000, 0x5000, 0x4C00, 0x5000, 0x5000};
    CORE(REVERB_END) = 0xF;
    set_address(REVERB_START, 0x100000 - 24576);
    for (u32 tap = 0; tap < 2 * COUNT_OF(taps); tap++) set_address(REVERB_TAPS + 4 * tap, taps[tap / 2][tap % 2]);
    for (u32 gain = 0; gain < COUNT_OF(gains); gain++) CORE(REVERB_GAINS + 2 * gain) = gains[gain];
    CORE(EFFECT_VOLUME) = CORE(EFFECT_VOLUME + 2) = 0x4800;
}

void chip_start(void) {
    enum { ENABLED = 0xC000, REVERB_ENABLED = 0x80, VOICES_DRY_AND_WET = 0xF00 };
    start_reverb();
    CORE(ATTRIBUTES) = ENABLED | REVERB_ENABLED;
    CORE(GATES) = VOICES_DRY_AND_WET;
    for (u32 half = 0; half < 8; half++) CORE(ROUTES + 2 * half) = 0xFFFF;
    CORE(MASTER_VOLUME) = CORE(MASTER_VOLUME + 2) = 0x3000;
}

/* Bhaskara's approximation, of `at` / WAVE_SAMPLES of a turn, in hundredths of full scale. */
static s32 sine(u32 at) {
    const s32 half = WAVE_SAMPLES / 2, along = at % half, arch = along * (half - along);
    s32 height = 320 * 16 * arch / (5 * half * half - 4 * arch);
    return at / half % 2 ? -height : height;
}

static s32 wave(const Instrument *instrument, u32 at) {
    s32 sum = 0;
    for (u32 harmonic = 0; harmonic < COUNT_OF(instrument->harmonics); harmonic++)
        sum += instrument->harmonics[harmonic] * sine(at * (harmonic + 1));
    return sum;
}

/* Codes a block with the filter that suits smooth waves. Fails if `shift` makes the steps too fine. */
static bool encode(const s32 *samples, u32 shift, s32 history[2], u16 *words) {
    s32 newer = history[0], older = history[1], unit = 4096 >> shift;
    for (u32 at = 0; at < BLOCK_SAMPLES; at++) {
        s32 predicted = (122 * newer - 60 * older + 32) >> 6;
        s32 steps = (samples[at] - predicted + unit / 2) >> (12 - shift);
        if (shift > 0 && (steps < -8 || steps > 7)) return false;
        words[at / 4] = words[at / 4] >> 4 | steps << 12;
        older = newer;
        newer = predicted + steps * unit;
    }
    history[0] = newer;
    history[1] = older;
    return true;
}

/* Stores two periods and loops the second, by which time the filter has settled. */
void chip_load(Instrument *instrument) {
    enum { SMOOTH_FILTER = 4 << 4 };
    s32 history[2] = {0, 0}, samples[BLOCK_SAMPLES];
    u16 words[BLOCK_SAMPLES / 4] = {0};
    instrument->address = free_memory;
    set_address(TRANSFER_ADDRESS, free_memory);
    for (u32 block = 0; block < 2 * WAVE_BLOCKS; block++) {
        for (u32 at = 0; at < BLOCK_SAMPLES; at++) samples[at] = wave(instrument, block * BLOCK_SAMPLES + at);
        u32 shift = 12;
        while (!encode(samples, shift, history, words)) shift--;
        u32 flags = block == WAVE_BLOCKS ? BLOCK_LOOP_START : block == 2 * WAVE_BLOCKS - 1 ? BLOCK_END : 0;
        CORE(TRANSFER_DATA) = BLOCK_REPEAT | flags | SMOOTH_FILTER | shift;
        for (u32 word = 0; word < COUNT_OF(words); word++) CORE(TRANSFER_DATA) = words[word];
        free_memory += 1 + COUNT_OF(words);
    }
}

static u32 pitch(Note note) {
    /* Of notes 84 to 95, for a wave of WAVE_SAMPLES. */
    static const u16 octave[12] = {10002, 10596, 11227, 11894, 12601, 13351, 14145, 14986, 15877, 16821, 17821, 18881};
    s32 high = octave[note.number % 12], octaves_down = 7 - note.number / 12;
    return (high + high * note.cents / 1731 + (1 << octaves_down) / 2) >> octaves_down;
}

void chip_play(u32 voice, const Instrument *instrument, Note note) {
    enum { NO_DECAY = 0xFF, FADES_EXPONENTIALLY = 0xC000, RELEASES_EXPONENTIALLY = 0x20 };
    u32 controls = 16 * voice;
    CORE(controls + VOICE_VOLUME) = 0x3FFF * note.volume * (100 - note.pan) / 10000;
    CORE(controls + VOICE_VOLUME + 2) = 0x3FFF * note.volume * (100 + note.pan) / 10000;
    CORE(controls + VOICE_PITCH) = pitch(note);
    CORE(controls + VOICE_ENVELOPE) = instrument->attack << 8 | NO_DECAY;
    CORE(controls + VOICE_ENVELOPE + 2) =
        FADES_EXPONENTIALLY | instrument->fade << 6 | RELEASES_EXPONENTIALLY | instrument->release;
    set_address(VOICE_START + 12 * voice, instrument->address);
    CORE(KEY_ON + voice / 16 * 2) = 1 << voice % 16;
}

void chip_release(u32 voice) { CORE(KEY_OFF + voice / 16 * 2) = 1 << voice % 16; }
