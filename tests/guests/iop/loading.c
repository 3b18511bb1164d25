/* Loads driver.irx in each of the ways that put a module where its loader wants. */
#include "irx.h"

typedef struct {
    char name[56];
    u32 version, id, entry, gp, text, sizes[5];
} ModuleStatus;

IMPORT(ioman, 4, s32, open, const char *path, u32 flags)
IMPORT(ioman, 5, s32, close, s32 file)
IMPORT(ioman, 6, s32, read, s32 file, void *into, u32 size)
IMPORT(ioman, 8, s32, lseek, s32 file, s32 offset, u32 whence)
IMPORT(loadcore, 12, u32 *, QueryBootMode, u32 id)
IMPORT(loadcore, 13, void, RegisterBootMode, const u32 *mode)
IMPORT(loadcore, 22, s32, ProbeExecutableObject, const void *image, u32 *description)
IMPORT(loadcore, 23, s32, LoadExecutableObject, const void *image, u32 *description)
IMPORT(modload, 5, s32, LoadModuleAddress, const char *path, u32 address, u32 offset)
IMPORT(modload, 17, s32, ReferModuleStatus, s32 id, ModuleStatus *status)
IMPORT(modload, 18, s32, GetModuleIdListByName, const char *name, s32 *ids, s32 room, s32 *total)
IMPORT(modload, 19, s32, LoadModuleWithOption, const char *path, const u32 *options)
IMPORT(modload, 21, s32, UnloadModule, s32 id)
IMPORT(modload, 28, u32, AllocLoadMemory, u32 mode, u32 size, u32 address)
IMPORT(modload, 29, s32, FreeLoadMemory, u32 area)
IMPORT(stdio, 10, s32, fdgetc, s32 file)
IMPORT(stdio, 13, char *, fdgets, char *line, s32 file)

#define DRIVER "host:driver.irx"
enum { RECORD = 0x30, NO_MEMORY = -400, MEMORY_IN_USE = -205 };

static u32 text_of(s32 id) {
    ModuleStatus status;
    CHECK_EQ(ReferModuleStatus(id, &status), 0);
    return status.text;
}

static void modules_share_an_area_and_keep_it_in_use(void) {
    CHECK_EQ(text_of(LoadModuleAddress(DRIVER, 0x100000, 0)), 0x100000 + RECORD);
    u32 area = AllocLoadMemory(0, 0x4000, 0);
    s32 first = LoadModuleAddress(DRIVER, area, 0x100), second = LoadModuleAddress(DRIVER, area, 1);
    CHECK_EQ(text_of(first), area + 0x100 + RECORD);
    CHECK(text_of(second) > text_of(first) && text_of(second) < area + 0x4000);
    CHECK_EQ(LoadModuleAddress(DRIVER, area, 0x110), NO_MEMORY);
    CHECK_EQ(UnloadModule(first), first);
    CHECK_EQ(FreeLoadMemory(area), MEMORY_IN_USE);
    UnloadModule(second);
    CHECK_EQ(FreeLoadMemory(area), 0);
}

static s32 count(u32 *calls) { return ++*calls; }
static s32 close_file(u32 *calls, s32 file) { return close(file); }
static s32 read_file(u32 *calls, s32 file, void *into, u32 size) { return read(file, into, size); }

static s32 measure(u32 *calls, s32 file) {
    s32 size = lseek(file, 0, 2);
    lseek(file, 0, 0);
    return size;
}

static void a_loader_reads_the_file_itself(void) {
    enum { HIGHEST = 1, WHOLE_FILE = 1 << 8 };
    const void *readers[] = {count, count, close_file, count, count, read_file, NULL, measure};
    u32 calls = 0;
    CHECK(text_of(LoadModuleWithOption(DRIVER, (u32[]){HIGHEST | WHOLE_FILE, 0, 0, (u32)readers, (u32)&calls})) > 0x180000);
    CHECK_EQ(calls, 4);
}

static void a_loader_relocates_through_loadcore(void) {
    enum { ENTRY = 1, TEXT = 3, TEXT_SIZE };
    static u32 image[0x1000];
    u32 description[9];
    read(open(DRIVER, 1), image, sizeof image);
    CHECK_EQ(ProbeExecutableObject(image + 1, description), -1);
    CHECK_EQ(ProbeExecutableObject(image, description), 4);
    u32 entry = description[ENTRY], *text = (u32 *)(description[TEXT] = 0x140030);
    CHECK_EQ(LoadExecutableObject(image, description), 0);
    CHECK_EQ(description[ENTRY], 0x140030 + entry);
    CHECK_EQ(text[-5], description[TEXT_SIZE]);
}

static void boot_modes_names_and_lines_are_found(void) {
    RegisterBootMode((u32[]){0x01070000, 99});
    RegisterBootMode((u32[]){0x00090005});
    CHECK(QueryBootMode(7)[1] == 99 && (u16)*QueryBootMode(9) == 5 && !QueryBootMode(8));
    s32 id, total;
    CHECK(GetModuleIdListByName("cdvd_driver", &id, 1, &total) == 1 && total == 1);
    char line[16];
    s32 file = open("rom0:ROMVER", 1);
    CHECK_EQ(fdgetc(file), '0');
    CHECK_EQ(memcmp(fdgets(line, file) + 4, "C20010704", 10), 0);
    CHECK(fdgetc(file) == 0 && fdgetc(file) == -1);
}

static void run(void) {
    modules_share_an_area_and_keep_it_in_use();
    a_loader_reads_the_file_itself();
    a_loader_relocates_through_loadcore();
    boot_modes_names_and_lines_are_found();
}
