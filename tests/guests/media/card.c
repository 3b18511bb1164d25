/* Uses the card in the first port as libmc does. It prints the saves that are there, and adds one
 * unless it is there already. The first argument chooses MCSERV or XMCSERV. */
#include "rpc.h"

enum { INFO, OPEN, CLOSE, SEEK, READ, WRITE, CHANGE_FOLDER, LIST, AMEND, DELETE };
static const u8 PLAIN[] = {0x78, 0x71, 0x72, 0x75, 0x73, 0x74, 0x7B, 0x76, 0x7C, 0x79};
static const u8 EXTENDED[] = {0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x0C, 0x0D, 0x0E, 0x0F};
enum { CHANGED = -1, NOT_FOUND = -4, DENIED = -5, NOT_EMPTY = -6, MAKE_FOLDER = 0x40, RENAME = 0x10 };

#define SAVE "/CAF\xE9"
#define LENGTH 20001

typedef struct {
    u8 dates[16];
    u32 bytes;
    u16 mode;
    u8 unused[10];
    char name[32];
} Summary;

static const u8 *numbers;
static RpcClient mcserv;
static u32 request[261] ALIGNED(64), record[256] ALIGNED(64);
static s32 answer[4] ALIGNED(64);
static u8 written[LENGTH + 64] ALIGNED(64), read_back[LENGTH + 64] ALIGNED(64);
static Summary summaries[8] ALIGNED(64);

static s32 call(int function) {
    rpc_call(&mcserv, numbers[function], request, sizeof request, answer, 4);
    return answer[0];
}

static s32 on_path(int function, const char *path, u32 flags, u32 limit, void *buffer) {
    memcpy(request, (u32[]){0, 0, flags, limit, (u32)buffer}, 20);
    strcpy((char *)&request[5], path);
    return call(function);
}

static s32 on_file(int function, s32 file, u32 port, u32 size, u32 offset, u32 origin, const void *buffer) {
    memcpy(request, (u32[]){file, port, 0, size, offset, origin, (u32)buffer, (u32)record}, 32);
    return call(function);
}

static s32 write(s32 file, const u8 *from, u32 size) {
    u32 head = -(u32)from % 16;
    memcpy(&request[8], from, head);
    return on_file(WRITE, file, 0, size - head, 0, head, from + head);
}

static s32 read(s32 file, u8 *into, u32 size) {
    s32 result = on_file(READ, file, 0, size, 0, 0, into);
    memcpy((void *)record[2], &record[4], record[0]);
    memcpy((void *)record[3], &record[numbers == PLAIN ? 8 : 20], record[1]);
    return result;
}

static void add_save(void) {
    CHECK_EQ(on_path(OPEN, SAVE, MAKE_FOLDER, 0, NULL), 0);
    CHECK_EQ(on_path(CHANGE_FOLDER, SAVE "/.", 0, 0, record), 0);
    CHECK_EQ(strcmp((char *)record, SAVE), 0);
    s32 file = on_path(OPEN, "draft", OPEN_WRITE | OPEN_CREATE, 0, NULL);
    CHECK_EQ(on_path(OPEN, "draft", OPEN_WRITE, 0, NULL), DENIED);
    CHECK_EQ(write(file, written + 3, LENGTH), LENGTH);
    CHECK_EQ(read(file, read_back, 16), DENIED);
    CHECK_EQ(on_file(CLOSE, file, 0, 0, 0, 0, NULL), 0);
    strcpy(summaries[0].name, "data\xE9");
    CHECK_EQ(on_path(AMEND, "draft", RENAME, 0, summaries), 0);

    /* The same card through the file device. */
    file = file_open("mc0:" SAVE "/note", OPEN_WRITE | OPEN_CREATE);
    CHECK_EQ(file_write(file, "a note", 6), 6);
    file_close(file);
    file_close(file_open("mc0:" SAVE "/scrap", OPEN_WRITE | OPEN_CREATE));
    CHECK_EQ(on_path(DELETE, "scrap", 0, 0, NULL), 0);
}

static void check_save(void) {
    CHECK_EQ(on_path(OPEN, SAVE, MAKE_FOLDER, 0, NULL), NOT_FOUND);
    CHECK_EQ(on_path(DELETE, SAVE, 0, 0, NULL), NOT_EMPTY);
    CHECK_EQ(on_path(OPEN, SAVE "/draft", OPEN_READ, 0, NULL), NOT_FOUND);
    CHECK_EQ(on_path(LIST, SAVE "/*", 0, 2, summaries), 2);
    CHECK_EQ(strcmp(summaries[1].name, ".."), 0);
    CHECK_EQ(on_path(LIST, SAVE "/*", 1, 8, summaries), 2);
    CHECK_EQ(strcmp(summaries[0].name, "data\xE9"), 0);
    CHECK_EQ(summaries[0].bytes, LENGTH);
    CHECK_EQ(summaries[0].mode, 0x8497);

    s32 file = on_path(OPEN, SAVE "/data\xE9", OPEN_READ, 0, NULL);
    CHECK_EQ(on_file(SEEK, file, 0, 0, -(LENGTH - 2), FROM_END, NULL), 2);
    CHECK_EQ(read(file, read_back + 7, LENGTH), LENGTH - 2);
    CHECK_EQ(memcmp(read_back + 7, written + 5, LENGTH - 2), 0);
    CHECK(read_back[6] == 0 && read_back[LENGTH + 5] == 0);
}

int main(int count, char **arguments) {
    numbers = count > 1 && arguments[1][0] == 'X' ? EXTENDED : PLAIN;
    CHECK(load_module("rom0:SIO2MAN") >= 0);
    CHECK(load_module(numbers == PLAIN ? "rom0:MCMAN" : "rom0:XMCMAN") >= 0);
    CHECK(load_module(numbers == PLAIN ? "rom0:MCSERV" : "rom0:XMCSERV") >= 0);
    CHECK(rpc_bind(&mcserv, 0x80000400));
    for (u32 index = 0; index < sizeof written; index++) written[index] = index % 251 + 1;

    CHECK(on_file(INFO, 0, 1, 1, 1, 1, NULL) < -9 && record[0] == 0);
    CHECK_EQ(on_file(INFO, 0, 0, 1, 1, 1, NULL), CHANGED);
    CHECK_EQ(on_file(INFO, 0, 0, 1, 1, 1, NULL), 0);
    printf("type %u, %u free\n", record[0], record[1]);
    s32 saves = on_path(LIST, "/*", 0, COUNT_OF(summaries), summaries);
    for (s32 index = 0; index < saves; index++) printf("save %c\n", summaries[index].name[0]);
    if (on_path(LIST, "/C?F*", 0, 1, summaries) == 0) add_save();
    check_save();
    return 0;
}
