/* An EE program that uses host: and rom0:. Data/Ramp.bin is 40,000 bytes, each its offset modulo 251. */
#include "rpc.h"

enum { RAMP_SIZE = 40000, NOT_FOUND = -2, BAD_FILE = -9, FORBIDDEN = -13, READ_ONLY = -30 };

static u8 buffer[RAMP_SIZE + 64] ALIGNED(16);

static void a_read_touches_only_its_own_bytes(s32 file, u32 position, u32 misalignment, u32 size) {
    u32 expected = size < RAMP_SIZE - position ? size : RAMP_SIZE - position, wrong = 0;
    memset(buffer, 0xFF, sizeof buffer);
    CHECK_EQ(file_seek(file, position, FROM_START), position);
    CHECK_EQ(file_read(file, buffer + misalignment, size), expected);
    for (u32 index = 0; index < misalignment + expected + 32; index++) {
        u32 offset = index - misalignment;
        wrong += buffer[index] != (offset < expected ? (position + offset) % 251 : 0xFF);
    }
    CHECK_EQ(wrong, 0);
}

static void names_match_loosely_but_stay_inside_the_folder(void) {
    static const char *spellings[] = {"host:Data/Ramp.bin", "host0:data\\RAMP.BIN", "host:/./data/../DATA/ramp.bin"};
    for (u32 index = 0; index < COUNT_OF(spellings); index++) {
        s32 file = file_open(spellings[index], OPEN_READ);
        CHECK_EQ(file_seek(file, 0, FROM_END), RAMP_SIZE);
        CHECK_EQ(file_close(file), 0);
        CHECK_EQ(file_close(file), BAD_FILE);
    }
    CHECK_EQ(file_open("host:elflist.txt", OPEN_READ), NOT_FOUND);
    CHECK_EQ(file_open("host:../outside.txt", OPEN_READ), FORBIDDEN);
    CHECK(file_open("host:link.txt", OPEN_READ) < 0);
    CHECK(file_open("host:", OPEN_READ) < 0);
}

static void the_rom_has_a_version_and_a_font(void) {
    CHECK_EQ(file_read(file_open("rom0:ROMVER", OPEN_READ), buffer, 100), 16);
    CHECK_EQ(buffer[5], 'C');
    CHECK_EQ(file_read(file_open("rom0:FONTM", OPEN_READ), buffer, 4), 4);
    CHECK_EQ(*(u32 *)buffer, 24 + 4420 * (4 + 26 * 13));
}

static void the_rom_lists_its_files_at_its_address(void) {
    const struct {
        char name[12];
        u32 size;
    } *entry = (void *)0x1FC00000;
    const char *contents = (void *)entry;
    while (strcmp(entry->name, "RESET")) entry++;
    for (; strcmp(entry->name, "ROMVER"); entry++) contents += (entry->size + 15) / 16 * 16;
    CHECK_EQ(strcmp(contents, "0160AC20010704\n"), 0);
    CHECK_EQ(*(char *)0x1FC7FF52, 'A');
}

int main(void) {
    the_rom_lists_its_files_at_its_address();
    names_match_loosely_but_stay_inside_the_folder();
    the_rom_has_a_version_and_a_font();
    s32 file = file_open("host:Data/Ramp.bin", OPEN_READ);
    a_read_touches_only_its_own_bytes(file, 3, 14, 5);
    a_read_touches_only_its_own_bytes(file, RAMP_SIZE - 21, 0, 100);
    a_read_touches_only_its_own_bytes(file, RAMP_SIZE, 1, 100);
    a_read_touches_only_its_own_bytes(file, 0, 7, RAMP_SIZE);

    s32 copy = file_open("host:DATA/copy.bin", OPEN_WRITE | OPEN_CREATE);
    if (copy == READ_ONLY) return file_write(1, "read-only\n", 10) != 10;
    CHECK_EQ(file_write(copy, buffer + 7, RAMP_SIZE), RAMP_SIZE);
    return file_close(copy);
}
