/* An EE program that loads driver.irx, from a file and after a reset from a buffer. */
#include "rpc.h"

static u8 image[0x4000] ALIGNED(16);

static void the_driver_serves(void) {
    RpcClient client;
    Quad words = {{20, 30}};
    CHECK(rpc_bind(&client, 0xADD));
    rpc_call(&client, 4, &words, 8, &words, 4);
    CHECK_EQ(words.w[0], 20 + 30 + 4 + 8);
    u8 bytes[40];
    s32 file = file_open("count5:", OPEN_READ);
    CHECK_EQ(file_read(file, bytes + 1, 39), 39);
    CHECK_EQ(bytes[1], 5);
    CHECK_EQ(bytes[39], 43);
    CHECK_EQ(file_close(file), 0);
}

static void the_naplink_server_prints(void) {
    static char text[] ALIGNED(16) = "through Naplink\n";
    RpcClient client;
    CHECK(rpc_bind(&client, 0x014D704E));
    rpc_call(&client, 1, text, sizeof text, NULL, 0);
}

int main(void) {
    CHECK_EQ(load_module("host:absent.irx"), -203);
    CHECK_EQ(load_module("rom0:ROMVER"), -201);
    CHECK_EQ(load_module("host:unlinkable.irx"), -200);
    CHECK(load_module("rom0:LIBSD") > 0);
    CHECK(load_module("host:driver.irx") > 0);
    the_driver_serves();

    reset_iop();
    CHECK_EQ(file_open("count:", OPEN_READ), -19);
    s32 size = file_read(file_open("host:driver.irx", OPEN_READ), image, sizeof image);
    CHECK(load_module_from_buffer(image, size) > 0);
    the_driver_serves();
    the_naplink_server_prints();
    return 0;
}
