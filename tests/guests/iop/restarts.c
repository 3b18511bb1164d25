/* An EE program that restarts the IOP with images from host:, and talks to what each leaves. */
#include "rpc.h"

static volatile s32 heard;

static void hear(s32 signal) { heard = signal; }

static u32 ask(u32 server, u32 function, u32 first, u32 second, const char *text) {
    static u32 ALIGNED(16) request[128];
    RpcClient client;
    CHECK(rpc_bind(&client, server));
    request[0] = first, request[1] = second;
    strcpy((char *)&request[2], text);
    rpc_call(&client, function, request, sizeof request, request, 4);
    return request[0];
}

static void release_2_1_opens_files_with_a_mode(void) {
    enum { FILES = 0x80000001, HEAP = 0x80000003, MODULES = 0x80000006, VERSION = 0xFF };
    reset_iop_with("rom0:UDNL host:IOPRP21.IMG");
    CHECK_EQ(ask(MODULES, VERSION, 0, 0, ""), *(u32 *)"2100");
    CHECK_EQ(ask(FILES, VERSION, 0, 0, ""), *(u32 *)"2100");
    CHECK_EQ(ask(FILES, 0, OPEN_READ, 0644, "rom0:ROMVER"), 3);
    CHECK_EQ(ask(HEAP, 5, 0, 0, ""), 2 << 20);
    u32 free = ask(HEAP, 7, 0, 0, "");
    CHECK(ask(HEAP, 4, 0x1000, 1, "") > 0x180000);
    CHECK_EQ(ask(HEAP, 7, 0, 0, ""), free - 0x1000);
}

/* As ps2sdk does it for an image in memory: the updater is loaded as a module, and never answers. */
static void the_updater_starts_the_images_own_module(void) {
    enum { BOOT_ENDED = 0x40000 };
    static const char images[] = "host:absent.img\0host:own.img";
    static u32 ALIGNED(16) request[128] = {sizeof images}, call[16] = {64, 0, 0x8000000A};
    RpcClient loader;
    CHECK(rpc_bind(&loader, 0x80000006));
    strcpy((char *)request + 8, "rom0:UDNL");
    memcpy((char *)request + 260, images, sizeof images);
    call[13] = loader.server;
    SifSetReg(4, BOOT_ENDED);
    SifSetDma((SifTransfer[]){{request, loader.buffer, sizeof request, 0}, {call, SifGetReg(2), sizeof call, 0x44}}, 2);
    while (!(SifGetReg(4) & BOOT_ENDED)) {}
    rpc_start();

    CHECK(rpc_bind(&loader, 0x8000010F));
    CHECK_EQ(AddSbusIntcHandler(6, hear), 6);
    u32 before = TIMER_COUNT(2);
    TIMER_MODE(0) = 0x82;
    Interrupt2Iop(5);
    while (!heard) {}
    CHECK_EQ(heard, 6);
    /* Timer 0 holds its count at the IOP's interrupt, and timer 2 counts without being started. */
    CHECK(REG32(0x10000030) > 0 && TIMER_COUNT(2) != before);
}

int main(void) {
    release_2_1_opens_files_with_a_mode();
    the_updater_starts_the_images_own_module();
    reset_iop_with("rom0:UDNL rom0:EELOADCNF");
    CHECK(load_module("rom0:SYSCLIB") > 0 && load_module("rom0:CLEARSPU") > 0);
    RpcClient nobody;
    return rpc_bind(&nobody, 0x8000010F);
}
