/* An EE program that reads a file in the protocol of later libraries, whose results come apart from the answers. */
#include "rpc.h"

enum { OPEN = 0, READ = 2, STATUS = 12, INTRODUCE = 0xFF, SEMAPHORE = 77 };

typedef struct ALIGNED(16) {
    u32 semaphore, result_address, result_size, fields[2];
    char rest[64];
} Request;

static volatile struct ALIGNED(16) {
    u32 semaphore, function, address, size, result, details[64];
} results;

static RpcClient client;

static s32 ask(u32 function, Request *request) {
    Quad accepted;
    request->semaphore = SEMAPHORE;
    rpc_call(&client, function, request, sizeof *request, &accepted, 4);
    CHECK_EQ(accepted.w[0], 1);
    CHECK_EQ(results.semaphore, SEMAPHORE);
    CHECK_EQ(results.function, function);
    return results.result;
}

int main(void) {
    Quad words = {{(u32)&results, (u32)&results}}, text;
    rpc_bind(&client, 0x80000001);
    rpc_call(&client, INTRODUCE, &words, 8, &words, 4);
    s32 file = ask(OPEN, &(Request){.fields = {OPEN_READ}, .rest = "rom0:ROMVER"});
    CHECK_EQ(ask(READ, &(Request){.fields = {file, (u32)&text}, .rest = {16}}), 16);
    CHECK_EQ(((char *)&text)[5], 'C');

    Request status = {};
    strcpy((char *)&status + 16, "rom0:ROMVER");
    CHECK_EQ(ask(STATUS, &status), 0);
    CHECK_EQ(results.details[1] & 0xF000, 0x2000);
    CHECK_EQ(results.details[3], 16);
    return 0;
}
