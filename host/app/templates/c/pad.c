// Input from a few keys, with a turbo button.

#include <stdlib.h>
#include <string.h>

#include "plugstation.h"

typedef struct {
    uint8_t buttons[16];
    bool turbo;
} Keyboard;

static const struct {
    const char *key;
    int button;
} bindings[] = {
    {"ArrowUp", PS_BUTTON_UP},     {"ArrowDown", PS_BUTTON_DOWN},
    {"ArrowLeft", PS_BUTTON_LEFT}, {"ArrowRight", PS_BUTTON_RIGHT},
    {"Enter", PS_BUTTON_START},    {"KeyX", PS_BUTTON_CROSS},
};

static PsInstance create(const PsHost *host) {
    Keyboard *keyboard = calloc(1, sizeof *keyboard);
    if (!keyboard) {
        host->error(host, "out of memory");
        return NULL;
    }
    keyboard->turbo = host->number(host, "turbo");
    return keyboard;
}

static bool pad_poll(PsInstance instance, uint32_t port, uint64_t frame, PsPadState *state) {
    Keyboard *keyboard = instance;
    if (port != 0) return true;
    memcpy(state->buttons, keyboard->buttons, sizeof state->buttons);
    if (keyboard->turbo && frame % 8 < 4) state->buttons[PS_BUTTON_CROSS] = 255;
    return true;
}

static void pad_key(PsInstance instance, const char *name, bool pressed) {
    Keyboard *keyboard = instance;
    for (size_t i = 0; i < sizeof bindings / sizeof *bindings; i++) {
        if (!strcmp(name, bindings[i].key)) keyboard->buttons[bindings[i].button] = pressed ? 255 : 0;
    }
}

static const PsPadTable pad_table = {.poll = pad_poll, .key = pad_key};

static const PsSetting settings[] = {
    {.key = "turbo", .kind = PS_SETTING_SWITCH, .default_value = "false",
     .description = "Tap Cross all the time"},
    {0},
};

static const PsPlugin plugin = {
    .abi_version = PS_ABI_VERSION,
    .kind = PS_KIND_PAD,
    .name = "@NAME@",
    .version = "0.1.0",
    .description = "The arrow keys, Enter for Start and X for Cross",
    .settings = settings,
    .tables = (const PsTable[]){{PS_PAD_TABLE, &pad_table}, {0}},
    .create = create,
    .destroy = free,
};

PS_EXPORT(&plugin)
