/* The test disc's sound driver. When the EE calls, it streams MUSIC.PCM: one half of a looping
 * buffer is read from the disc while the other plays. */
#include "../iop/threads.h"
#include "../sound/libsd.h"

IMPORT(cdvdman, 6, s32, sceCdRead, u32 sector, u32 sectors, void *buffer, const u32 *mode)
IMPORT(cdvdman, 10, s32, sceCdSearchFile, u32 *found, const char *path)
IMPORT(cdvdman, 11, s32, sceCdSync, s32 mode)
IMPORT(sifcmd, 17, void, sceSifRegisterRpc, u32 *server, u32 number, void *function, void *buffer, u32, u32, u32 *queue)
IMPORT(sifcmd, 19, void, sceSifSetRpcQueue, u32 *queue, s32 thread)
IMPORT(sifcmd, 22, void, sceSifRpcLoop, u32 *queue)

enum { SECTOR = 2048, HALF = 8 };

static u8 buffer[2][HALF * SECTOR] ALIGNED(16);
static s32 player;

static s32 wake_player(void *unused) {
    iWakeupThread(player);
    return 1;
}

static void play(void) {
    u32 file[8];
    CHECK(sceCdSearchFile(file, "\\MUSIC.PCM;1"));
    for (u32 done = 0; done < file[1] / SECTOR; done += HALF) {
        if (done == 2 * HALF) sceSdBlockTrans(1, WRITE | LOOP, buffer, sizeof buffer);
        if (done >= 2 * HALF) SleepThread();
        CHECK(sceCdRead(file[0] + done, HALF, buffer[done / HALF % 2], &(u32){0}));
        sceCdSync(0);
    }
    SleepThread();
    SleepThread();
    sceSdBlockTrans(1, STOP, NULL, 0);
}

static void *start_playing(u32 function, void *request) {
    player = spawn(play, 40, 0);
    return request;
}

static void serve(void) {
    static u32 queue[6], server[17], request[32] ALIGNED(16);
    sceSifSetRpcQueue(queue, GetThreadId());
    sceSifRegisterRpc(server, 0x50C, start_playing, request, 0, 0, queue);
    sceSifRpcLoop(queue);
}

static void run(void) {
    enum { UNFILLED_STACK = 0x100000 };
    start_at_full_volume();
    sceSdSetParam(BVOLL | 1, 0x7FFF);
    sceSdSetParam(BVOLR | 1, 0x7FFF);
    sceSdSetTransCallback(1, wake_player);
    /* Only the kernels that discs bring know this attribute. */
    ThreadPlan plan = {.attributes = UNFILLED_STACK, .entry = serve, .stack_size = 0x800, .priority = 50};
    CHECK_EQ(StartThread(CreateThread(&plan), 0), 0);
}
