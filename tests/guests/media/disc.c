/* Reads its own disc as libcdvd does, and prints what it finds and how long that takes. */
#include "rpc.h"

enum { READ = 1, READ_AUDIO, GET_TABLE = 4, STREAM = 9 };
enum { READ_CLOCK = 1, DISC_TYPE = 3, LAST_ERROR };
enum { STREAM_START = 1, STREAM_READ, STREAM_SET_UP = 5 };
enum { SECTOR = 2048, SECTORS = 40, NO_DISC = 0x12 };

static RpcClient s_commands, n_commands, search;
static u32 request[76] ALIGNED(64), answer[4] ALIGNED(64), record[64] ALIGNED(64), progress[4] ALIGNED(64);
static u8 buffer[SECTORS * SECTOR + 64] ALIGNED(64), by_name[SECTORS * SECTOR] ALIGNED(64);

static u32 call(RpcClient *client, u32 function, u32 first, u32 second, void *into, u32 mode) {
    memcpy(request, (u32[]){first, second, (u32)into, mode, (u32)record, (u32)progress}, 24);
    rpc_call(client, function, request, 24, answer, sizeof answer);
    return answer[0];
}

static u32 query(u32 function) { return call(&s_commands, function, 0, 0, NULL, 0); }

static void read(u32 function, u32 sector, u32 sectors, u8 *into, u32 mode) {
    call(&n_commands, function, sector, sectors, into, mode);
    memcpy((void *)record[2], &record[4], record[0]);
    memcpy((void *)record[3], &record[20], record[1]);
}

static bool find(const char *path) {
    strcpy((char *)&request[8], path);
    request[72] = (u32)request;
    rpc_call(&search, 0, request, 0x124, answer, 4);
    return answer[0];
}

static u32 sum(const u8 *bytes, u32 size) {
    u32 sum = 0;
    while (size--) sum = sum * 31 + *bytes++;
    return sum;
}

static u32 from_bcd(u8 bcd) { return bcd / 16 * 10 + bcd % 16; }

static void print_tracks(void) {
    CHECK_EQ(call(&n_commands, GET_TABLE, (u32)by_name, 0, NULL, 0), 1);
    for (u32 track = 0; track < from_bcd(by_name[17]); track++) {
        const u8 *entry = &by_name[30 + 10 * track];
        u32 start = (from_bcd(entry[7]) * 60 + from_bcd(entry[8])) * 75 + from_bcd(entry[9]) - 150;
        printf("track %x at %u", entry[2], start);
        if (entry[0] == 0x01) {
            read(READ_AUDIO, start, 2, buffer, 0);
            printf(", sound %08x", sum(buffer, 2 * 2352));
        }
        printf("\n");
    }
}

int main(void) {
    CHECK(rpc_bind(&s_commands, 0x80000593) && rpc_bind(&n_commands, 0x80000595) && rpc_bind(&search, 0x80000597));
    query(READ_CLOCK);
    const u8 *clock = (const u8 *)&answer[1];
    printf("date %02x%02x%02x, ", clock[5], clock[6], clock[7]);
    printf("disc %02x\n", query(DISC_TYPE));
    if (!find("\\data\\File.bin;1")) {
        read(READ, 16, 1, buffer, 0);
        CHECK_EQ(query(LAST_ERROR), NO_DISC);
        CHECK(file_open("cdrom0:\\SYSTEM.CNF;1", OPEN_READ) < 0);
        return 0;
    }
    u32 first = request[0], bytes = request[1];
    printf("%s has %u bytes\n", (char *)&request[2], bytes);
    CHECK(!find("\\DATA\\OTHER.BIN;1"));

    s32 file = file_open("cdrom0:\\DATA\\FILE.BIN;1", OPEN_READ);
    CHECK_EQ(file_seek(file, 0, FROM_END), bytes);
    CHECK_EQ(file_seek(file, 5, FROM_START), 5);
    CHECK_EQ(file_read(file, by_name + 5, sizeof by_name - 5), sizeof by_name - 5);
    file_seek(file, 0, FROM_START);
    file_read(file, by_name, 5);
    printf("sum %08x\n", sum(by_name, sizeof by_name));

    /* The head is at the file's start, and a CD passes 1,800 sectors a second. */
    u32 start = cpu_cycles();
    read(READ, first, SECTORS, buffer + 3, 0);
    printf("read in %u ms\n", (cpu_cycles() - start) / 294912);
    CHECK_EQ(memcmp(buffer + 3, by_name, sizeof by_name), 0);
    CHECK(buffer[2] == 0 && buffer[3 + sizeof by_name] == 0);
    CHECK_EQ(progress[0], sizeof by_name);
    CHECK_EQ(query(LAST_ERROR), 0);

    call(&n_commands, STREAM, 16, 2, NULL, STREAM_SET_UP);
    call(&n_commands, STREAM, first + 2, 0, NULL, STREAM_START);
    for (u32 piece = 0; piece < 3; piece++) CHECK_EQ(call(&n_commands, STREAM, 0, 5, buffer + piece * 5 * SECTOR, STREAM_READ), 5);
    CHECK_EQ(memcmp(buffer, by_name + 2 * SECTOR, 15 * SECTOR), 0);

    print_tracks();
    return 0;
}
