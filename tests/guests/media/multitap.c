/* Finds a multitap as libmtap does, and prints the buttons of a pad in each of its slots. */
#include "rpc.h"

enum { OPEN_TAP = 0x80000901, FIND_TAP = 0x80000903, PADS = 0x80000100, OPEN_PAD = 1 };

static u32 words[32] ALIGNED(64);
static volatile u8 records[4][256] ALIGNED(64);

static u32 ask(u32 server, u32 first, u32 slot) {
    RpcClient client;
    CHECK(rpc_bind(&client, server));
    memcpy(words, (u32[]){first, 0, slot, 0, (u32)records[slot]}, 20);
    rpc_call(&client, 1, words, sizeof words, words, sizeof words);
    return words[1];
}

int main(void) {
    CHECK(load_module("rom0:XSIO2MAN") > 0 && load_module("rom0:XMTAPMAN") > 0 && load_module("rom0:XPADMAN") > 0);
    CHECK_EQ(ask(FIND_TAP, 0, 0), 0);
    for (u32 port = 0; port < 2; port++) CHECK_EQ(ask(OPEN_TAP, port, 0), 1);
    printf("taps %u %u", ask(FIND_TAP, 0, 0), ask(FIND_TAP, 1, 0));
    for (u32 slot = 0; slot < 4; slot++) ask(PADS, OPEN_PAD, slot);
    for (int frame = 0; frame < 6; frame++) wait_for_vblank();
    for (u32 slot = 0; slot < 4; slot++) printf(records[slot][0] ? " none" : " %02x", records[slot][2]);
    return 0;
}
