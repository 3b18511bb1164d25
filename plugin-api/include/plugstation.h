// The plugin ABI of plugstation, version 1. MIT OR Apache-2.0.
// Generated from plugin-api by its test `header`. Do not edit.
//
// A plugin library exports one function, which PS_EXPORT defines. It returns descriptors, and each
// descriptor names its tables of functions. Every struct here is frozen: a new ability is a new
// table with a new name, so a library that works today works with every later host.
//
// - A function may be NULL only where its comment says so.
// - The brackets that end a comment name the calling thread. The host never calls one instance from
//   two threads at once, but the thread may change between calls.
// - Several instances may be alive together, so keep no global state.
// - Strings end in a NUL and are UTF-8, except that a path on Unix is any bytes.
// - No exception or longjmp may leave a function. A library is never unloaded.

#ifndef PLUGSTATION_H
#define PLUGSTATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// ==== The host ====

// Something failed.
#define PS_LOG_ERROR 1

// The user should know, and the run goes on. Say it once.
#define PS_LOG_WARNING 2

// Shown to a user who asks for detail.
#define PS_LOG_INFO 3

// Of use to the plugin's author.
#define PS_LOG_DEBUG 4

// The host's services. No function is NULL, and each takes the `host` that it was found in.
// The host copies the strings that it is given.
typedef struct PsHost {
    // The newest ABI version that this host knows.
    uint32_t abi_version;
    // The host's own. Plugins leave it alone.
    void *context;
    // Logs one line at a `PS_LOG_` level. The host adds the plugin's name.
    // [any thread]
    void (*log)(const struct PsHost *host, uint32_t level, const char *message);
    // Says why the call in progress is about to return false or NULL.
    // [the thread of that call]
    void (*error)(const struct PsHost *host, const char *message);
    // Says that the instance cannot go on. The host ignores the results of the call in progress,
    // and makes no other but `destroy`. A game goes on without input or sound output, and ends
    // without a renderer, a sound chip or its disc.
    // [any thread]
    void (*give_up)(const struct PsHost *host, const char *message);
    // A setting's value as text, or "" for a key that the plugin did not describe. The string
    // belongs to the host, and lasts as long as `host`.
    // [any thread]
    const char *(*text)(const struct PsHost *host, const char *key);
    // A setting's value as a number. A switch is 1 or 0, and anything else 0.
    // [any thread]
    double (*number)(const struct PsHost *host, const char *key);
    // A further table of services by name, or NULL. Version 1 defines none.
    // [any thread]
    const void *(*table)(const struct PsHost *host, const char *name);
} PsHost;

// ==== Descriptors ====

// The version of this ABI. A host loads plugins of its own version and of every earlier one.
#define PS_ABI_VERSION 1

// The name of the one function that a library exports.
#define PS_ENTRY "plugstation_plugins"

// A renderer. It has the tables `PS_GS_TABLE` and `PS_STATE_TABLE`.
#define PS_KIND_GS 1

// A sound chip. It has the tables `PS_SPU2_TABLE` and `PS_STATE_TABLE`.
#define PS_KIND_SPU2 2

// Sound output. It has the table `PS_AUDIO_TABLE`.
#define PS_KIND_AUDIO 3

// Input. It has the table `PS_PAD_TABLE`.
#define PS_KIND_PAD 4

// A source of disc sectors. It has the table `PS_CDVD_TABLE`.
#define PS_KIND_CDVD 5

// A setting that is "true" or "false".
#define PS_SETTING_SWITCH 1

// A whole number from `minimum` to `maximum`.
#define PS_SETTING_INTEGER 2

// Any number from `minimum` to `maximum`.
#define PS_SETTING_NUMBER 3

// Any text.
#define PS_SETTING_TEXT 4

// A file or a folder, or "" for none.
#define PS_SETTING_PATH 5

// One of the lines of `choices`.
#define PS_SETTING_CHOICE 6

// Any number of texts, each on a line.
#define PS_SETTING_LIST 7

// One key of the plugin's `[plugin.NAME]` table. The host checks the user's values against it.
typedef struct PsSetting {
    // The key, or NULL to end the array. Dots make sub-tables. "isolate" is the host's.
    const char *key;
    // A `PS_SETTING_` constant.
    uint32_t kind;
    // The value when the user gives none, as text. NULL means "".
    const char *default_value;
    // What it does, in one line. May be NULL.
    const char *description;
    // The least value of a number. If it and `maximum` are both 0, there is no limit.
    double minimum;
    // The greatest value of a number.
    double maximum;
    // For a choice, the words allowed, each on a line. Otherwise ignored.
    const char *choices;
} PsSetting;

// A table of functions, found by name. A host ignores names that it does not know.
typedef struct PsTable {
    // Such as `PS_PAD_TABLE`, or NULL to end the array.
    const char *name;
    // The struct that the name stands for.
    const void *table;
} PsTable;

// Whatever `PsPlugin.create` returned. The host only hands it back.
typedef void *PsInstance;

// One plugin. It and all that it points to belong to the library, and never change or go away.
typedef struct PsPlugin {
    // `PS_ABI_VERSION`. It is the first field in every version of the ABI.
    uint32_t abi_version;
    // A `PS_KIND_` constant.
    uint32_t kind;
    // What users choose it by, and the name of its settings table: letters, digits, '-' and '_'.
    const char *name;
    // The plugin's own version, for people to read. May be NULL.
    const char *version;
    // What it does, in one line. May be NULL.
    const char *description;
    // Its settings, ended by a NULL key. May be NULL.
    const struct PsSetting *settings;
    // Its tables, ended by a NULL name.
    const struct PsTable *tables;
    // Makes an instance. To fail, call `host->error` and return NULL.
    // `host` belongs to the host and to this instance alone, and is valid until `destroy` returns
    // or `create` fails.
    // [any thread, possibly while other instances are in use]
    PsInstance (*create)(const PsHost *host);
    // Frees an instance, after stopping any threads that it started. It is the last call.
    // [any thread]
    void (*destroy)(PsInstance instance);
} PsPlugin;

// ==== Input ====

// The name of `PsPadTable`.
#define PS_PAD_TABLE "pad/1"

// The index of Select in `PsPadState.buttons`.
#define PS_BUTTON_SELECT 0

// The index of L3 in `PsPadState.buttons`.
#define PS_BUTTON_L3 1

// The index of R3 in `PsPadState.buttons`.
#define PS_BUTTON_R3 2

// The index of Start in `PsPadState.buttons`.
#define PS_BUTTON_START 3

// The index of Up in `PsPadState.buttons`.
#define PS_BUTTON_UP 4

// The index of Right in `PsPadState.buttons`.
#define PS_BUTTON_RIGHT 5

// The index of Down in `PsPadState.buttons`.
#define PS_BUTTON_DOWN 6

// The index of Left in `PsPadState.buttons`.
#define PS_BUTTON_LEFT 7

// The index of L2 in `PsPadState.buttons`.
#define PS_BUTTON_L2 8

// The index of R2 in `PsPadState.buttons`.
#define PS_BUTTON_R2 9

// The index of L1 in `PsPadState.buttons`.
#define PS_BUTTON_L1 10

// The index of R1 in `PsPadState.buttons`.
#define PS_BUTTON_R1 11

// The index of Triangle in `PsPadState.buttons`.
#define PS_BUTTON_TRIANGLE 12

// The index of Circle in `PsPadState.buttons`.
#define PS_BUTTON_CIRCLE 13

// The index of Cross in `PsPadState.buttons`.
#define PS_BUTTON_CROSS 14

// The index of Square in `PsPadState.buttons`.
#define PS_BUTTON_SQUARE 15

// What one port reports.
typedef struct PsPadState {
    // 1 if a pad is plugged in, else 0.
    uint8_t connected;
    // The pressure on each `PS_BUTTON_`: 0 is released, 255 fully pressed.
    uint8_t buttons[16];
    // The left stick's x and y: 0 is left or up, 128 at rest.
    uint8_t left[2];
    // The right stick's x and y.
    uint8_t right[2];
} PsPadState;

// Input. The host speaks the DualShock 2 protocol.
typedef struct PsPadTable {
    // Reports port 0 or 1. Called once per port at each vertical blank; `frame` counts from 0.
    // `state` belongs to the host, and is valid during the call. It arrives with nothing pressed,
    // connected for port 0 only. To fail, call `host->error` and return false.
    // [emulation thread]
    bool (*poll)(PsInstance instance, uint32_t port, uint64_t frame, struct PsPadState *state);
    // A key went down or up in the window. `name` is its W3C code ("ArrowUp", "KeyX", "Enter"),
    // valid during the call. Held keys are released when the window loses the focus. May be NULL.
    // [emulation thread]
    void (*key)(PsInstance instance, const char *name, bool pressed);
    // The guest set a pad's two motors. 0 is off. May be NULL.
    // [emulation thread]
    void (*rumble)(PsInstance instance, uint32_t port, uint8_t small_motor, uint8_t large_motor);
} PsPadTable;

// ==== Multitaps ====

// The name of `PsMultitapTable`.
#define PS_MULTITAP_TABLE "multitap/1"

// Optional, beside `PS_PAD_TABLE`. Without it, a plugin hears only of ports 0 and 1.
typedef struct PsMultitapTable {
    // `poll` and `rumble` take any port below this. The host numbers the sockets from 0 in their
    // order on the console, a multitap having four, so it never asks for more than 8.
    uint32_t ports;
} PsMultitapTable;

// ==== Sound output ====

// The name of `PsAudioTable`.
#define PS_AUDIO_TABLE "audio/1"

// Samples a second.
#define PS_SAMPLE_RATE 48000

// Sound output. A sample is two `int16_t`: left, then right.
typedef struct PsAudioTable {
    // Queues `count` samples, without blocking. They come every few milliseconds of emulated
    // time, at whatever speed the emulation runs. `samples` belongs to the host, and is valid
    // during the call. To fail, call `host->error` and return false.
    // [emulation thread]
    bool (*play)(PsInstance instance, const int16_t *samples, size_t count);
    // How many samples are queued and not yet heard. May be NULL, for none.
    // [emulation thread]
    uint32_t (*queued)(PsInstance instance);
    // No more samples will come for now (a pause, or the end): a file is made whole and a device
    // plays out. More may follow. Fails as `play` does. May be NULL.
    // [emulation thread]
    bool (*flush)(PsInstance instance);
} PsAudioTable;

// ==== Discs ====

// The name of `PsCdvdTable`.
#define PS_CDVD_TABLE "cdvd/1"

// The user data in one sector.
#define PS_SECTOR_BYTES 2048

// A whole CD sector, with its header and error correction.
#define PS_RAW_SECTOR_BYTES 2352

// A CD.
#define PS_MEDIUM_CD 1

// A DVD, of one layer or two.
#define PS_MEDIUM_DVD 2

// Data, 16 bytes into a raw sector. A DVD has one such track.
#define PS_TRACK_MODE1 1

// Data, 24 bytes into a raw sector.
#define PS_TRACK_MODE2 2

// Sound.
#define PS_TRACK_AUDIO 3

// One entry of the table of contents.
typedef struct PsTrack {
    // A `PS_TRACK_` constant.
    uint32_t kind;
    // Its first sector.
    uint32_t start;
    // Its length.
    uint32_t sectors;
} PsTrack;

// The shape of an open disc.
typedef struct PsDisc {
    // A `PS_MEDIUM_` constant.
    uint32_t medium;
    // Its length, over all tracks and layers.
    uint32_t sectors;
    // The first sector of a DVD's second layer, or 0 if it has none.
    uint32_t second_layer;
    // How many of `tracks` are filled in.
    uint32_t track_count;
    // The tracks, in order.
    struct PsTrack tracks[99];
} PsDisc;

// A source of sectors. The host emulates the drive. To fail, a function calls `host->error` and
// returns false. Every pointer belongs to the host, and is valid during the call.
typedef struct PsCdvdTable {
    // Opens the file or folder that the user named, in place of any open disc, and fills in
    // `disc`, which arrives zeroed.
    // [any thread]
    bool (*open)(PsInstance instance, const char *path, struct PsDisc *disc);
    // Writes the `PS_SECTOR_BYTES` of data of each of `count` sectors to `out`. Sectors past the
    // end are zeros.
    // [emulation thread, while a disc is open]
    bool (*read)(PsInstance instance, uint32_t first, uint32_t count, uint8_t *out);
    // Writes the `PS_RAW_SECTOR_BYTES` of one CD sector to `out` and sets `*stored` to 1, or leaves
    // it 0 for the host to build the sector from its data. May be NULL.
    // [emulation thread, while a disc is open]
    bool (*read_raw)(PsInstance instance, uint32_t sector, uint8_t *out, uint8_t *stored);
} PsCdvdTable;

// ==== Saving and loading ====

// The name of `PsStateTable`.
#define PS_STATE_TABLE "state/1"

// Moves a chip's state between plugins. `state` is a `PsGsState` for a renderer and a
// `PsSpu2State` for a sound chip. It belongs to the host, and is valid during the call.
typedef struct PsStateTable {
    // Finishes all work, and fills in the whole of `state`.
    // [the thread of the plugin's kind]
    void (*save)(PsInstance instance, void *state);
    // Takes over from a state that any plugin of this kind saved. It may come from a damaged
    // file, so every bit pattern has to be accepted.
    // [the thread of the plugin's kind]
    void (*load)(PsInstance instance, const void *state);
} PsStateTable;

// ==== The sound chip's state ====

// The part of a voice that no register shows.
typedef struct PsSpu2Voice {
    // Decoded samples, oldest first. The first four are interpolated.
    int16_t queue[16];
    // How many of them are valid.
    uint16_t queued;
    // The ADPCM filter's last two outputs, newest first.
    int16_t history[2];
    // The header of the ADPCM block being decoded.
    uint16_t header;
    // The position between two samples, in 4096ths.
    uint16_t fraction;
    // The envelope's phase: 0 off, 1 attack, 2 decay, 3 sustain, 4 release.
    uint16_t phase;
    // Progress to the envelope's next step, out of 0x8000.
    uint16_t envelope_counter;
    // The same for the left and right volume sweeps.
    uint16_t sweep_counters[2];
    // 1 if the guest wrote the loop address, so that loop-start flags are ignored.
    uint16_t loop_pinned;
    // Samples until a voice that was keyed on starts.
    uint16_t start_delay;
} PsSpu2Voice;

// The part of a core that no register shows.
typedef struct PsSpu2Core {
    // Halfwords into the reverb's work area.
    uint32_t reverb_position;
    // Progress to the noise generator's next step.
    uint32_t noise_counter;
    // The noise generator's shift register.
    uint16_t noise;
    // Halfwords of streamed input, up to 512, received for the half that plays next.
    uint16_t input_filled;
    // Progress of the left and right master volume sweeps.
    uint16_t sweep_counters[2];
    // The left and right rings of the filter into the reverb, indexed by the clock modulo 64.
    int16_t reverb_input[2][64];
    // The same for the filter out of it.
    int16_t reverb_output[2][64];
} PsSpu2Core;

// Everything that an SPU2 remembers.
typedef struct PsSpu2State {
    // The 2 MiB of sound memory.
    uint16_t memory[1048576];
    // The registers by half their offset, as a guest would read them.
    uint16_t registers[1024];
    // Core 0's voices, then core 1's.
    struct PsSpu2Voice voices[48];
    // The two cores.
    struct PsSpu2Core cores[2];
    // Samples run, wrapping. Its low 9 bits are the position in the input and capture buffers.
    uint32_t clock;
} PsSpu2State;

// ==== The sound chip ====

// The name of `PsSpu2Table`.
#define PS_SPU2_TABLE "spu2/1"

// What the chip asks of the host.
typedef struct PsSpu2Signals {
    // 1 if the interrupt address was reached since the last poll, else 0.
    uint32_t interrupt;
    // The chip will neither interrupt nor want more streamed input before the last of this many
    // samples has run. At least 1; `UINT32_MAX` means never.
    uint32_t quiet_samples;
} PsSpu2Signals;

// A sound chip. Its only clock is the samples that it is asked for: the host runs it up to the
// present before any other call. Every pointer belongs to the host, and is valid during the call.
typedef struct PsSpu2Table {
    // Reads the register at an even byte `offset`, below 0x800, from IOP address 0x1F900000.
    // [emulation thread]
    uint16_t (*read)(PsInstance instance, uint32_t offset);
    // Writes a register.
    // [emulation thread]
    void (*write)(PsInstance instance, uint32_t offset, uint16_t value);
    // DMA of `count` halfwords to core 0 or 1. Returns how many it took, and the host offers the
    // rest later. It takes all, except for streamed input (the core's bit in ADMAS), which takes
    // 256 left and 256 right each time a half of its buffer has played.
    // [emulation thread]
    size_t (*dma_write)(PsInstance instance, uint32_t core, const uint16_t *data, size_t count);
    // DMA of `count` halfwords from a core's transfer address.
    // [emulation thread]
    void (*dma_read)(PsInstance instance, uint32_t core, uint16_t *data, size_t count);
    // Runs for `count` samples, and writes a left and a right value to `output` for each.
    // [emulation thread]
    void (*run)(PsInstance instance, int16_t *output, size_t count);
    // Fills in `signals`. Called after each of the calls above, or each run of them.
    // [emulation thread]
    void (*poll)(PsInstance instance, struct PsSpu2Signals *signals);
} PsSpu2Table;

// ==== The renderer's state ====

// A queued vertex, as the registers that made it.
typedef struct PsGsVertex {
    // RGBAQ.
    uint64_t rgbaq;
    // ST.
    uint64_t st;
    // The position, laid out as XYZ2.
    uint64_t xyz;
    // UV.
    uint32_t uv;
    // The fog coefficient.
    uint32_t fog;
} PsGsVertex;

// How far one path is into its packet.
typedef struct PsGsPath {
    // The GIF tag, with NLOOP counting the loops left. At 0 the path expects a tag.
    uint64_t tag[2];
    // The index of the next register descriptor.
    uint32_t register_;
    // Zero.
    uint32_t reserved;
} PsGsPath;

// How far an image transfer has come.
typedef struct PsGsTransfer {
    // BITBLTBUF, as the write to TRXDIR latched it.
    uint64_t bitbltbuf;
    // TRXPOS, likewise.
    uint64_t trxpos;
    // TRXREG, likewise.
    uint64_t trxreg;
    // 0 for none, 1 for host to local, 2 for local to host.
    uint32_t direction;
    // Pixels moved, of TRXREG's width times height.
    uint32_t pixels_done;
    // The bytes of a 24-bit pixel that is split between two quadwords.
    uint32_t partial;
    // How many of them there are.
    uint32_t partial_bytes;
} PsGsTransfer;

// Everything that a GS remembers, apart from the privileged registers.
typedef struct PsGsState {
    // The last value at each A+D address. TEX2 is merged into TEX0; RGBAQ, ST, UV and FOG are the
    // current vertex's.
    uint64_t registers[128];
    // The vertex queue, oldest first.
    struct PsGsVertex vertices[2];
    // How many of them are valid: 0 to 2.
    uint32_t vertex_count;
    // The Q that a PACKED ST left for the next PACKED RGBAQ, as a float's bits.
    uint32_t packed_q;
    // The packet in progress on each path.
    struct PsGsPath paths[3];
    // The image transfer in progress.
    struct PsGsTransfer transfer;
    // CBP0 and CBP1.
    uint32_t palette_bases[2];
    // 1 if the palette buffer is unknown and has to be reloaded as TEX0 says.
    uint32_t palette_stale;
    // Zero.
    uint32_t reserved;
    // The palette buffer. A 32-bit entry has its low half in the first 256, its high in the rest.
    uint16_t palette[512];
    // The 4 MiB of local memory, swizzled as on the console.
    uint32_t memory[1048576];
} PsGsState;

// ==== The display ====

// The privileged registers that shape the picture, as the guest last wrote them.
typedef struct PsDisplayRegisters {
    // PMODE.
    uint64_t pmode;
    // SMODE1.
    uint64_t smode1;
    // SMODE2.
    uint64_t smode2;
    // DISPFB1 and DISPFB2.
    uint64_t dispfb[2];
    // DISPLAY1 and DISPLAY2.
    uint64_t display[2];
    // BGCOLOR.
    uint64_t bgcolor;
} PsDisplayRegisters;

// ==== The renderer ====

// The name of `PsGsTable`.
#define PS_GS_TABLE "gs/1"

// Every row of the frame is new.
#define PS_SCAN_PROGRESSIVE 0

// A half-height field that belongs on the even lines, with each line doubled.
#define PS_SCAN_EVEN_FIELD 1

// The same, for the odd lines.
#define PS_SCAN_ODD_FIELD 2

// The most pixels on either side of a frame.
#define PS_MAX_FRAME_SIDE 16384

// A finished picture that fills the screen.
typedef struct PsFrame {
    // Pixels in a row, scale included: at least 1.
    uint32_t width;
    // Rows, scale included: at least 1.
    uint32_t height;
    // Rows from top to bottom with no padding. A pixel's bytes in memory are R, G, B and 255.
    // They belong to the plugin, and stay as they are until the instance's next call.
    const uint32_t *pixels;
    // Rows per native line: 1, 2 or 4.
    uint32_t scale;
    // A `PS_SCAN_` constant.
    uint32_t scan;
} PsFrame;

// Collects a renderer's totals.
typedef struct PsCounterSink {
    // The host's own. Plugins leave it alone.
    void *context;
    // Reports one total. The host copies `name`.
    // [GS thread, within `PsGsTable.counters`]
    void (*report)(const struct PsCounterSink *sink, const char *name, uint64_t total);
} PsCounterSink;

// A renderer. The host keeps the privileged registers, and raises SIGNAL, FINISH and LABEL
// itself. A quadword is four `uint32_t`, and `path` is 0, 1 or 2 for PATH1 to PATH3.
// Every pointer passed in belongs to the host, and is valid during the call.
typedef struct PsGsTable {
    // Takes GIF data, which may be split between any two quadwords.
    // [GS thread]
    void (*transfer)(PsInstance instance, uint32_t path, const uint32_t *data, size_t quadwords);
    // Writes the next quadwords of a local-to-host transfer to `out`, and zeros past its end.
    // [GS thread]
    void (*read)(PsInstance instance, uint32_t *out, size_t quadwords);
    // Finishes all drawing, and fills in `frame` with the picture that `registers` describe.
    // [GS thread]
    void (*vsync)(PsInstance instance,
                  const PsDisplayRegisters *registers,
                  bool odd_field,
                  struct PsFrame *frame);
    // CSR.RESET: resets the registers, the paths and the transfer. Memory is kept.
    // [GS thread]
    void (*reset)(PsInstance instance);
    // GIF_CTRL.RST: forgets a half-read packet.
    // [GS thread]
    void (*reset_path)(PsInstance instance, uint32_t path);
    // Asks for frames 1, 2 or 4 times as wide and high. May be NULL, to stay at 1.
    // [GS thread]
    void (*set_scale)(PsInstance instance, uint32_t scale);
    // Reports totals since creation, such as "primitives", for the run's report. May be NULL.
    // [GS thread]
    void (*counters)(PsInstance instance, const struct PsCounterSink *sink);
} PsGsTable;

// ==== The library ====

#ifdef _WIN32
#define PS_VISIBLE __declspec(dllexport)
#else
#define PS_VISIBLE __attribute__((visibility("default")))
#endif

// The library's plugins, ended by NULL. The array belongs to the library, and never changes.
// [any thread, any number of times, also in a process that only lists plugins]
PS_VISIBLE const PsPlugin *const *plugstation_plugins(void);

// Defines that function from the addresses of one or more descriptors.
#define PS_EXPORT(...)                                                \
    const PsPlugin *const *plugstation_plugins(void) {                \
        static const PsPlugin *const plugins[] = {__VA_ARGS__, NULL}; \
        return plugins;                                               \
    }

#ifdef __cplusplus
}
#endif

#endif
