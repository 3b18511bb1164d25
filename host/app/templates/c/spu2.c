// The frame of a sound chip: it keeps its registers and its clock, and stays silent.

#include <stdlib.h>
#include <string.h>

#include "plugstation.h"

enum { CORE_STRIDE = 0x400, ATTR = 0x19A, ADMAS = 0x1B0, STATX = 0x344 };
// Samples in half of a core's buffer of streamed input.
enum { INPUT_HALF = 256 };

static PsInstance create(const PsHost *host) {
    PsSpu2State *chip = calloc(1, sizeof *chip);
    if (!chip) {
        host->error(host, "out of memory");
        return NULL;
    }
    return chip;
}

static uint16_t spu2_read(PsInstance instance, uint32_t offset) {
    PsSpu2State *chip = instance;
    if (offset % CORE_STRIDE != STATX) return chip->registers[offset / 2];
    // Drivers wait for "ready" after they choose a transfer mode.
    return spu2_read(chip, offset - STATX + ATTR) & 0x30 ? 0x80 : 0;
}

static void spu2_write(PsInstance instance, uint32_t offset, uint16_t value) {
    ((PsSpu2State *)instance)->registers[offset / 2] = value;
}

static size_t spu2_dma_write(PsInstance instance, uint32_t core, const uint16_t *data, size_t count) {
    PsSpu2State *chip = instance;
    bool is_streaming = spu2_read(chip, ADMAS + core * CORE_STRIDE) & 1 << core;
    if (!is_streaming) return count;
    uint16_t *filled = &chip->cores[core].input_filled;
    size_t room = *filled < 2 * INPUT_HALF ? 2 * INPUT_HALF - *filled : 0;
    size_t taken = count < room ? count : room;
    *filled += taken;
    return taken;
}

static void spu2_dma_read(PsInstance instance, uint32_t core, uint16_t *data, size_t count) {
    memset(data, 0, count * sizeof *data);
}

// A sound chip mixes its voices here.
static void spu2_run(PsInstance instance, int16_t *output, size_t count) {
    PsSpu2State *chip = instance;
    for (size_t i = 0; i < count; i++) {
        output[2 * i] = output[2 * i + 1] = 0;
        if (++chip->clock % INPUT_HALF == 0) {
            chip->cores[0].input_filled = chip->cores[1].input_filled = 0;
        }
    }
}

static void spu2_poll(PsInstance instance, PsSpu2Signals *signals) {
    PsSpu2State *chip = instance;
    *signals = (PsSpu2Signals){.interrupt = 0, .quiet_samples = INPUT_HALF - chip->clock % INPUT_HALF};
}

static void state_save(PsInstance instance, void *state) {
    memcpy(state, instance, sizeof(PsSpu2State));
}

static void state_load(PsInstance instance, const void *state) {
    memcpy(instance, state, sizeof(PsSpu2State));
}

static const PsSpu2Table spu2_table = {
    .read = spu2_read,
    .write = spu2_write,
    .dma_write = spu2_dma_write,
    .dma_read = spu2_dma_read,
    .run = spu2_run,
    .poll = spu2_poll,
};

static const PsStateTable state_table = {.save = state_save, .load = state_load};

static const PsPlugin plugin = {
    .abi_version = PS_ABI_VERSION,
    .kind = PS_KIND_SPU2,
    .name = "@NAME@",
    .version = "0.1.0",
    .description = "A sound chip that stays silent",
    .tables = (const PsTable[]){{PS_SPU2_TABLE, &spu2_table}, {PS_STATE_TABLE, &state_table}, {0}},
    .create = create,
    .destroy = free,
};

PS_EXPORT(&plugin)
