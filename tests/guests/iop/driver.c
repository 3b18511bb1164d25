/* A resident driver: an RPC server that adds, and a device whose files count upwards. */
#include "threads.h"

typedef struct {
    u32 mode, unit, device, next;
} File;

IMPORT(ioman, 20, s32, AddDrv, const void *device)
IMPORT(sifcmd, 17, void, sceSifRegisterRpc, u32 *server, u32 number, void *function, void *buffer, u32, u32, u32 *queue)
IMPORT(sifcmd, 19, void, sceSifSetRpcQueue, u32 *queue, s32 thread)
IMPORT(sifcmd, 22, void, sceSifRpcLoop, u32 *queue)

static u32 *add(u32 function, u32 *words, u32 size) {
    DelayThread(1000);
    words[0] += words[1] + function + size;
    return words;
}

static void serve(void) {
    static u32 queue[6], server[17], buffer[4] ALIGNED(16);
    sceSifSetRpcQueue(queue, GetThreadId());
    sceSifRegisterRpc(server, 0xADD, add, buffer, 0, 0, queue);
    sceSifRpcLoop(queue);
}

static s32 succeed(void) { return 0; }

static s32 open_file(File *file) {
    file->next = file->unit;
    return 0;
}

static s32 read_file(File *file, u8 *bytes, s32 size) {
    DelayThread(100);
    for (s32 index = 0; index < size; index++) bytes[index] = file->next++;
    return size;
}

static void run(void) {
    static const void *operations[17] = {succeed, succeed, succeed, open_file, succeed, read_file};
    static const void *device[] = {"count", (void *)0x10, (void *)1, "Counts", operations};
    CHECK_EQ(AddDrv(device), 0);
    spawn(serve, 40, 0);
}
