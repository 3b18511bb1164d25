// An input plugin for anything that Linux shows as a joystick: an arcade stick, a dance mat or a
// home-made board, which gamepad libraries have no mapping for.

#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <fcntl.h>
#include <linux/joystick.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <plugstation.h>

enum { BUTTONS = 16, FRAMES_BETWEEN_RETRIES = 60, UNBOUND = -1 };

// In the order of the PS_BUTTON_ constants.
static const char *const button_names[BUTTONS] = {
    "select", "l3", "r3", "start", "up",       "right",  "down",  "left",
    "l2",     "r2", "l1", "r1",    "triangle", "circle", "cross", "square",
};

typedef struct {
    const char *path;
    int device;            // -1 while unplugged
    int bindings[BUTTONS]; // the pad's button for each of the joystick's
    PsPadState state;
} Joystick;

static const PsPadState at_rest = {.connected = 1, .left = {128, 128}, .right = {128, 128}};

static int find_button(const char *name, size_t length) {
    for (int button = 0; button < BUTTONS; button++) {
        if (strlen(button_names[button]) == length && !strncmp(name, button_names[button], length)) {
            return button;
        }
    }
    return UNBOUND;
}

// A list setting arrives with an item on each line.
static bool read_bindings(const PsHost *host, int bindings[BUTTONS]) {
    const char *line = host->text(host, "buttons");
    for (int number = 0; number < BUTTONS; number++) {
        size_t length = strcspn(line, "\n");
        bindings[number] = find_button(line, length);
        if (length && bindings[number] == UNBOUND) {
            char message[100];
            snprintf(message, sizeof message, "no button is named `%.*s`", (int)length, line);
            host->error(host, message);
            return false;
        }
        line += length + (line[length] == '\n');
    }
    return true;
}

static PsInstance create(const PsHost *host) {
    Joystick initial = {.path = host->text(host, "device"), .device = -1, .state = at_rest};
    if (!read_bindings(host, initial.bindings)) return NULL;
    Joystick *joystick = malloc(sizeof *joystick);
    if (joystick) *joystick = initial;
    else host->error(host, "out of memory");
    return joystick;
}

static void destroy(PsInstance instance) {
    Joystick *joystick = instance;
    if (joystick->device >= 0) close(joystick->device);
    free(joystick);
}

static void apply(Joystick *joystick, struct js_event event) {
    int type = event.type & ~JS_EVENT_INIT;
    if (type == JS_EVENT_BUTTON && event.number < BUTTONS) {
        int button = joystick->bindings[event.number];
        if (button != UNBOUND) joystick->state.buttons[button] = event.value ? 255 : 0;
    } else if (type == JS_EVENT_AXIS && event.number < 4) {
        uint8_t *stick = event.number < 2 ? joystick->state.left : joystick->state.right;
        stick[event.number % 2] = (event.value + 32768) >> 8;
    }
}

static bool poll_port(PsInstance instance, uint32_t port, uint64_t frame, PsPadState *state) {
    Joystick *joystick = instance;
    if (port != 0) return true;
    if (joystick->device < 0 && frame % FRAMES_BETWEEN_RETRIES == 0) {
        joystick->device = open(joystick->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    }
    if (joystick->device < 0) return true;

    struct js_event events[64];
    ssize_t bytes = read(joystick->device, events, sizeof events);
    for (ssize_t i = 0; i < bytes / (ssize_t)sizeof *events; i++) apply(joystick, events[i]);
    if (bytes < 0 && errno != EAGAIN && errno != EINTR) {
        // Unplugged: nothing may stay held.
        close(joystick->device);
        joystick->device = -1;
        joystick->state = at_rest;
    }
    *state = joystick->state;
    return true;
}

static const PsPadTable pad_table = {.poll = poll_port};

static const PsSetting settings[] = {
    {.key = "device", .kind = PS_SETTING_PATH, .default_value = "/dev/input/js0",
     .description = "The joystick"},
    {.key = "buttons", .kind = PS_SETTING_LIST,
     .default_value = "cross\ncircle\nsquare\ntriangle\nl1\nr1\nselect\nstart",
     .description = "The pad's button for each of the joystick's, in order"},
    {0},
};

static const PsPlugin plugin = {
    .abi_version = PS_ABI_VERSION,
    .kind = PS_KIND_PAD,
    .name = "joystick",
    .version = "1.0.0",
    .description = "Any Linux joystick, button by button",
    .settings = settings,
    .tables = (const PsTable[]){{PS_PAD_TABLE, &pad_table}, {0}},
    .create = create,
    .destroy = destroy,
};

PS_EXPORT(&plugin)
