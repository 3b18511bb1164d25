#include "pad.h"

#include "rpc.h"

#define PADMAN_SERVER 0x8000010F
#define OPEN_PORT 0x80000100
#define SET_MODE 0x80000105
#define UNCACHED 0x20000000

enum { STATE_STABLE = 6, ID_DIGITAL = 0x41, MODE_ANALOGUE = 1, MODE_LOCKED = 3, CENTRE = 128 };

/* What PADMAN sends each frame, to each of two places in turn. */
typedef struct {
    u32 frame;
    u8 state, request_state, unused[2];
    u8 failed, id;
    u16 released;
    u8 right_x, right_y, left_x, left_y;
    u8 rest[48];
} Record;

static RpcClient padman;
static Record records[2] ALIGNED(64);

static void ask(u32 command, u32 first, u32 second) {
    static u32 words[32] ALIGNED(64);
    memcpy(words, (u32[]){command, 0, 0, first, second}, 5 * sizeof(u32));
    rpc_call(&padman, 1, words, sizeof words, words, sizeof words);
}

void pad_start(void) {
    load_module("rom0:SIO2MAN");
    load_module("rom0:PADMAN");
    if (rpc_bind(&padman, PADMAN_SERVER)) ask(OPEN_PORT, 0, (u32)records);
}

struct pad_state pad_read(void) {
    const volatile Record *both = (const volatile Record *)((u32)records | UNCACHED);
    const volatile Record *record = &both[both[1].frame > both[0].frame];
    struct pad_state state = {0, CENTRE, CENTRE, CENTRE, CENTRE};
    if (record->state != STATE_STABLE) return state;
    /* A pad starts without its sticks, each time that it is plugged in. */
    if (record->id == ID_DIGITAL) {
        ask(SET_MODE, MODE_ANALOGUE, MODE_LOCKED);
        return state;
    }
    return (struct pad_state){~record->released, record->left_x, record->left_y, record->right_x, record->right_y};
}
