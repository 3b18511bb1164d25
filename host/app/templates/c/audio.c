// Sound output that measures how loud the game is.

#include <stdio.h>
#include <stdlib.h>

#include "plugstation.h"

typedef struct {
    const PsHost *host;
    double gain;
    double peak;
    uint64_t samples;
} Meter;

static PsInstance create(const PsHost *host) {
    Meter *meter = calloc(1, sizeof *meter);
    if (!meter) {
        host->error(host, "out of memory");
        return NULL;
    }
    meter->host = host;
    meter->gain = host->number(host, "gain");
    return meter;
}

static bool audio_play(PsInstance instance, const int16_t *samples, size_t count) {
    Meter *meter = instance;
    meter->samples += count;
    for (size_t i = 0; i < 2 * count; i++) {
        double level = abs(samples[i]) * meter->gain / 32768;
        if (level > meter->peak) meter->peak = level;
    }
    return true;
}

// Run plugstation with -v to see the message.
static bool audio_flush(PsInstance instance) {
    Meter *meter = instance;
    char message[80];
    snprintf(message, sizeof message, "%.2f s of sound, with a peak of %.2f",
             (double)meter->samples / PS_SAMPLE_RATE, meter->peak);
    meter->host->log(meter->host, PS_LOG_INFO, message);
    return true;
}

static const PsAudioTable audio_table = {.play = audio_play, .flush = audio_flush};

static const PsSetting settings[] = {
    {.key = "gain", .kind = PS_SETTING_NUMBER, .default_value = "1", .minimum = 0, .maximum = 4,
     .description = "Multiplies every sample"},
    {0},
};

static const PsPlugin plugin = {
    .abi_version = PS_ABI_VERSION,
    .kind = PS_KIND_AUDIO,
    .name = "@NAME@",
    .version = "0.1.0",
    .description = "Measures how loud the game is",
    .settings = settings,
    .tables = (const PsTable[]){{PS_AUDIO_TABLE, &audio_table}, {0}},
    .create = create,
    .destroy = free,
};

PS_EXPORT(&plugin)
