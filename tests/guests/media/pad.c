/* Drives the ROM's pad driver as libpad does, and prints each change that it reports. The first
 * argument chooses PADMAN or XPADMAN. */
#include "rpc.h"

enum { OPEN = 1, MODE_INFO = 5, SET_MODE, DRIVE_MOTORS, MAP_MOTORS, REPORT_MASK, SET_PRESSURES, CLOSE = 14, START = 16 };
enum { DISCONNECTED = 0, EXECUTING = 5, STABLE = 6 };

typedef struct {
    u32 size, frame, state, data;
} Layout;

static const Layout PLAIN = {64, 0, 4, 8}, EXTENDED = {128, 88, 112, 0};
static const Layout *layout;
static RpcClient padman;
static u8 areas[2][256] ALIGNED(64), connections[256] ALIGNED(64);
static u32 words[32] ALIGNED(64);

static u32 ask(u32 command, u32 port, u32 first, u32 second, int result_word) {
    if (layout == &PLAIN) command += 0x800000FF;
    memcpy(words, (u32[]){command, port, 0, first, second}, 20);
    rpc_call(&padman, 1, words, sizeof words, words, sizeof words);
    return words[result_word];
}

static const u8 *record(int port) {
    __asm__ volatile("" ::: "memory");
    const u8 *first = areas[port], *second = first + layout->size;
    return *(const u32 *)(first + layout->frame) < *(const u32 *)(second + layout->frame) ? second : first;
}

/* Returns whether the port was seen to be busy on the way. */
static bool settle(void) {
    bool was_busy = false;
    for (int frame = 0; frame < 5; frame++) {
        wait_for_vblank();
        was_busy |= record(0)[layout->state] == EXECUTING;
    }
    CHECK_EQ(record(0)[layout->state], STABLE);
    return was_busy;
}

int main(int count, char **arguments) {
    bool extended = count > 1 && arguments[1][0] == 'X';
    layout = extended ? &EXTENDED : &PLAIN;
    CHECK(load_module(extended ? "rom0:XSIO2MAN" : "rom0:SIO2MAN") >= 0);
    CHECK(load_module(extended ? "rom0:XPADMAN" : "rom0:PADMAN") >= 0);
    CHECK(rpc_bind(&padman, extended ? 0x80000100 : 0x8000010F));
    if (extended) CHECK_EQ(ask(START, 0, 0, (u32)connections, 3), 1);
    for (u32 port = 0; port < 2; port++) CHECK_EQ(ask(OPEN, port, 0, (u32)areas[port], 3), 1);

    CHECK(settle());
    CHECK_EQ(record(1)[layout->state], DISCONNECTED);
    CHECK_EQ(ask(SET_MODE, 1, 1, 3, 5), 0);
    CHECK_EQ(record(0)[layout->data + 1], 0x41);
    CHECK_EQ(ask(MODE_INFO, 0, 4, -1, 5), 2);
    CHECK_EQ(ask(SET_MODE, 0, 1, 3, 5), 1);
    CHECK(settle());
    CHECK_EQ(ask(MODE_INFO, 0, 1, 0, 5), 7);
    CHECK_EQ(ask(REPORT_MASK, 0, 0, 0, 3), 0x3FFFF);
    CHECK_EQ(ask(SET_PRESSURES, 0, 0xFFF, 0, 4), 1);
    CHECK(settle());
    CHECK_EQ(ask(MAP_MOTORS, 0, 0xFFFF0100, 0xFFFF, 5), 1);
    CHECK(settle());
    CHECK_EQ(ask(DRIVE_MOTORS, 0, 0xC801, 0, 5), 1);

    u8 last[20] = {0};
    for (int frame = 0; frame < 50; frame++) {
        wait_for_vblank();
        const u8 *data = record(0) + layout->data;
        if (memcmp(last, data, sizeof last) == 0) continue;
        memcpy(last, data, sizeof last);
        if (data[0] != 0) printf("no data\n");
        else printf("%02x %02x%02x left %d,%d cross %d\n", data[1], data[3], data[2], data[6], data[7], data[14]);
    }
    CHECK_EQ(ask(CLOSE, 0, 0, 1, 3), 1);
    CHECK_EQ(ask(CLOSE, 0, 0, 1, 3), 0);
    return 0;
}
