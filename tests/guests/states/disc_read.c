/* Reads the disc from the EE. The argument chooses sceCdRead, sceCdStRead or cdrom0:. */
#include "midway.h"
#include "data.h"

enum { NCMD_READ = 1, NCMD_STREAM = 9, ST_START = 1, ST_READ, ST_INIT = 5 };

static RpcClient ncmd, search;
static u32 request[76] ALIGNED(64), answer[4] ALIGNED(64), ends[64] ALIGNED(64), progress[4] ALIGNED(64);

static u32 call(u32 function, u32 sector, u32 sectors, void *into, u32 mode) {
    memcpy(request, (u32[]){sector, sectors, (u32)into, mode, (u32)ends, (u32)progress}, 24);
    rpc_call(&ncmd, function, request, 24, answer, sizeof answer);
    return answer[0];
}

int main(int count, char **arguments) {
    CHECK(rpc_bind(&ncmd, 0x80000595) && rpc_bind(&search, 0x80000597));
    strcpy((char *)&request[8], "\\DATA.BIN;1");
    request[72] = (u32)request;
    rpc_call(&search, 0, request, 0x124, answer, 4);
    u32 first = request[0];
    /* The disc is up to speed after this. */
    call(NCMD_READ, first - 1, 1, data, 0);

    printf("begun\n");
    if (strcmp(arguments[1], "stream") == 0) {
        call(NCMD_STREAM, 32, 2, NULL, ST_INIT);
        call(NCMD_STREAM, first, 0, NULL, ST_START);
        for (u32 at = 0; at < DATA_SECTORS; at += 8) CHECK_EQ(call(NCMD_STREAM, 0, 8, data + at * SECTOR_WORDS, ST_READ), 8);
    } else if (strcmp(arguments[1], "file") == 0) {
        CHECK_EQ(file_read(file_open("cdrom0:\\DATA.BIN;1", OPEN_READ), data, sizeof data), sizeof data);
    } else {
        call(NCMD_READ, first, DATA_SECTORS, data, 0);
        CHECK_EQ(progress[0], sizeof data);
    }
    check_data();
    return done();
}
