/* The test disc's second program. It loads its drivers, plays a movie with music, both streamed
 * from the disc, waits for Start, and saves. */
#include "movie.h"

enum { PADS = 0x80000100, CARDS = 0x80000400, MUSIC = 0x50C };

static u32 request[261] ALIGNED(64), answer[32] ALIGNED(64);

static u32 call(u32 server, u32 function, u32 size) {
    RpcClient client;
    CHECK(rpc_bind(&client, server));
    rpc_call(&client, function, request, size, answer, sizeof answer);
    return answer[0];
}

static void wait_for_start(void) {
    enum { OPEN = 1, START_BUTTON = 8, RECORD_SIZE = 128 };
    static volatile u8 ALIGNED(64) records[2 * RECORD_SIZE];
    memcpy(request, (u32[]){OPEN, 0, 0, 0, (u32)records}, 20);
    call(PADS, 1, 128);
    /* A report is valid once it has the pad's id, and a pressed button's bit is clear. */
    while (records[0] != 0 || records[1] == 0 || records[2] & START_BUTTON) wait_for_vblank();
}

static void save(u32 pictures) {
    enum { INFO = 1, OPEN, CLOSE, WRITE = 6, MAKE_FOLDER = 0x40 };
    static u32 ALIGNED(64) record[48], progress[4];
    progress[0] = pictures;
    memcpy(request, (u32[]){0, 0, 0, 1, 1, 1, 0, (u32)record}, 32);
    call(CARDS, INFO, 48);
    memcpy(request, (u32[]){0, 0, MAKE_FOLDER, 0, 0}, 20);
    strcpy((char *)&request[5], "/BASLUS-99901");
    CHECK_EQ(call(CARDS, OPEN, sizeof request), 0);
    request[2] = OPEN_WRITE | OPEN_CREATE;
    strcpy((char *)&request[5], "/BASLUS-99901/progress");
    u32 file = call(CARDS, OPEN, sizeof request);
    memcpy(request, (u32[]){file, 0, 0, 4, 0, 0, (u32)progress}, 28);
    CHECK_EQ(call(CARDS, WRITE, 48), 4);
    CHECK_EQ(call(CARDS, CLOSE, 48), 0);
}

int main(int count, char **arguments) {
    static const char *const modules[] = {
        "rom0:XSIO2MAN", "rom0:XPADMAN", "rom0:XMCMAN", "rom0:XMCSERV", "rom0:LIBSD", "cdrom0:\\MODULES\\MUSIC.IRX;1",
    };
    printf("%s %s\n", arguments[0], arguments[1]);
    CHECK_EQ(*(volatile u32 *)0x1000000, 0);
    reset_iop_with("rom0:UDNL cdrom0:\\MODULES\\IOPRP.IMG;1");
    for (u32 index = 0; index < COUNT_OF(modules); index++) CHECK(load_module(modules[index]) > 0);

    call(MUSIC, 0, 0);
    u32 pictures = play_movie("\\MOVIE.M2V;1");
    printf("%u pictures\n", pictures);
    wait_for_start();
    save(pictures);
    printf("saved\n");
    return 0;
}
