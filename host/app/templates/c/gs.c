// The frame of a renderer: it counts what it is sent, and shows the background colour.

#include <stdlib.h>
#include <string.h>

#include "plugstation.h"

enum { WIDTH = 640, HEIGHT = 448 };
enum { RGBAQ = 0x01, PRMODECONT = 0x1A, FLOAT_ONE = 0x3F800000 };

typedef struct {
    PsGsState state;
    uint32_t pixels[WIDTH * HEIGHT];
    uint64_t quadwords;
} Backdrop;

static void gs_reset(PsInstance instance) {
    PsGsState *state = &((Backdrop *)instance)->state;
    memset(state, 0, offsetof(PsGsState, memory));
    state->packed_q = FLOAT_ONE;
    state->registers[RGBAQ] = (uint64_t)FLOAT_ONE << 32;
    state->registers[PRMODECONT] = 1;
}

static PsInstance create(const PsHost *host) {
    Backdrop *gs = calloc(1, sizeof *gs);
    if (!gs) {
        host->error(host, "out of memory");
        return NULL;
    }
    gs_reset(gs);
    return gs;
}

// A renderer parses GIF packets here, and draws into state.memory.
static void gs_transfer(PsInstance instance, uint32_t path, const uint32_t *data, size_t quadwords) {
    ((Backdrop *)instance)->quadwords += quadwords;
}

static void gs_read(PsInstance instance, uint32_t *out, size_t quadwords) {
    memset(out, 0, quadwords * 16);
}

static void gs_vsync(PsInstance instance, const PsDisplayRegisters *registers, bool odd_field,
                     PsFrame *frame) {
    Backdrop *gs = instance;
    uint8_t colour[4] = {registers->bgcolor, registers->bgcolor >> 8, registers->bgcolor >> 16, 255};
    for (size_t i = 0; i < WIDTH * HEIGHT; i++) memcpy(&gs->pixels[i], colour, sizeof colour);
    *frame = (PsFrame){WIDTH, HEIGHT, gs->pixels, .scale = 1, .scan = PS_SCAN_PROGRESSIVE};
}

static void gs_reset_path(PsInstance instance, uint32_t path) {
    ((Backdrop *)instance)->state.paths[path] = (PsGsPath){0};
}

static void gs_counters(PsInstance instance, const PsCounterSink *sink) {
    sink->report(sink, "gif_quadwords", ((Backdrop *)instance)->quadwords);
}

static void state_save(PsInstance instance, void *state) {
    memcpy(state, &((Backdrop *)instance)->state, sizeof(PsGsState));
}

static void state_load(PsInstance instance, const void *state) {
    memcpy(&((Backdrop *)instance)->state, state, sizeof(PsGsState));
}

static const PsGsTable gs_table = {
    .transfer = gs_transfer,
    .read = gs_read,
    .vsync = gs_vsync,
    .reset = gs_reset,
    .reset_path = gs_reset_path,
    .counters = gs_counters,
};

static const PsStateTable state_table = {.save = state_save, .load = state_load};

static const PsPlugin plugin = {
    .abi_version = PS_ABI_VERSION,
    .kind = PS_KIND_GS,
    .name = "@NAME@",
    .version = "0.1.0",
    .description = "Shows the background colour",
    .tables = (const PsTable[]){{PS_GS_TABLE, &gs_table}, {PS_STATE_TABLE, &state_table}, {0}},
    .create = create,
    .destroy = free,
};

PS_EXPORT(&plugin)
