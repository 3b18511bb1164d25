/* Writes a file to the card in the first port through MCSERV, a piece each frame, and reads it back. */
#include "midway.h"

enum { MC_OPEN = 0x71, MC_CLOSE, MC_WRITE = 0x74, MC_GET_INFO = 0x78 };
enum { PIECES = 12, PIECE = 3008 };

static RpcClient mcserv;
static u32 request[261] ALIGNED(64), record[64] ALIGNED(64);
static s32 answer[4] ALIGNED(64);
static u8 written[PIECES * PIECE] ALIGNED(64), read_back[PIECES * PIECE] ALIGNED(64);

static s32 call(u32 function) {
    rpc_call(&mcserv, function, request, sizeof request, answer, 4);
    return answer[0];
}

static s32 on_file(u32 function, s32 file, u32 size, const void *buffer) {
    memcpy(request, (u32[]){file, 0, 0, size, 0, 0, (u32)buffer, (u32)record}, 32);
    return call(function);
}

int main(void) {
    CHECK(load_module("rom0:SIO2MAN") >= 0 && load_module("rom0:MCMAN") >= 0 && load_module("rom0:MCSERV") >= 0);
    CHECK(rpc_bind(&mcserv, 0x80000400));
    for (u32 index = 0; index < sizeof written; index++) written[index] = index % 251;
    on_file(MC_GET_INFO, 0, 0, NULL);
    memcpy(request, (u32[]){0, 0, OPEN_WRITE | OPEN_CREATE, 0, 0}, 20);
    strcpy((char *)&request[5], "/save");
    s32 file = call(MC_OPEN);

    printf("begun\n");
    for (u32 piece = 0; piece < PIECES; piece++) {
        CHECK_EQ(on_file(MC_WRITE, file, PIECE, written + piece * PIECE), PIECE);
        wait_for_vblank();
    }
    CHECK_EQ(on_file(MC_CLOSE, file, 0, NULL), 0);
    CHECK_EQ(file_read(file_open("mc0:/save", OPEN_READ), read_back, sizeof read_back), sizeof read_back);
    CHECK_EQ(memcmp(read_back, written, sizeof written), 0);
    return done();
}
