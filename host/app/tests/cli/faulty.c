// Input, audio and disc plugins named "faulty", each of which goes wrong as macros say.
// FAULT is a statement that runs in every third call. ON_LOAD runs when the library is opened.

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <plugstation.h>

#ifndef ABI
#define ABI PS_ABI_VERSION
#endif
#ifndef POLL
#define POLL poll_port
#endif
#ifndef FAULT
#define FAULT
#endif
#ifndef ON_LOAD
#define ON_LOAD
#endif

typedef struct {
    const PsHost *host;
    int calls;
    int file;
} Faulty;

__attribute__((constructor)) static void on_load(void) { ON_LOAD; }

static PsInstance create(const PsHost *host) {
    Faulty *faulty = calloc(1, sizeof *faulty);
    faulty->host = host;
    return faulty;
}

static bool step(Faulty *faulty) {
    const PsHost *host = faulty->host;
    if (++faulty->calls % 3 == 0) {
        FAULT;
    }
    return true;
}

static bool poll_port(PsInstance instance, uint32_t port, uint64_t frame, PsPadState *state) {
    state->buttons[PS_BUTTON_START] = 255;
    return step(instance);
}

static bool play(PsInstance instance, const int16_t *samples, size_t count) { return step(instance); }

static bool open_disc(PsInstance instance, const char *path, PsDisc *disc) {
    Faulty *faulty = instance;
    faulty->file = open(path, O_RDONLY);
    uint32_t sectors = lseek(faulty->file, 0, SEEK_END) / PS_SECTOR_BYTES;
    *disc = (PsDisc){PS_MEDIUM_DVD, sectors, 0, 1, {{PS_TRACK_MODE1, 0, sectors}}};
    return true;
}

static bool read_disc(PsInstance instance, uint32_t first, uint32_t count, uint8_t *out) {
    Faulty *faulty = instance;
    memset(out, 0, count * PS_SECTOR_BYTES);
    return pread(faulty->file, out, count * PS_SECTOR_BYTES, first * PS_SECTOR_BYTES) >= 0 && step(faulty);
}

#define PLUGIN(KIND, TABLE) \
    {ABI, PS_KIND_##KIND, "faulty", .tables = (const PsTable[]){{PS_##KIND##_TABLE, &TABLE}, {0}}, create, free}

static const PsPadTable pad_table = {.poll = POLL};
static const PsAudioTable audio_table = {.play = play};
static const PsCdvdTable cdvd_table = {.open = open_disc, .read = read_disc};
static const PsPlugin pad = PLUGIN(PAD, pad_table);
static const PsPlugin audio = PLUGIN(AUDIO, audio_table);
static const PsPlugin cdvd = PLUGIN(CDVD, cdvd_table);

PS_EXPORT(&pad, &audio, &cdvd)
