/* An IOP module that reads the disc at the drive's registers. */
#include "../irx/irx.h"
#include "data.h"

IMPORT(cdvdman, 10, s32, sceCdSearchFile, u32 *found, const char *path)

#define DRIVE(offset) (*(volatile u8 *)(0xBF402000 + (offset)))
#define WORD(address) (*(volatile u32 *)(address))
enum { N_COMMAND = 4, N_STATUS, ERROR, READ = 6, BUSY = 0x80 };

static void read(u32 sector, u32 sectors) {
    WORD(0xBF8010F0) |= 0x8000;
    WORD(0xBF8010B0) = (u32)data;
    WORD(0xBF8010B4) = sectors * 16 << 16 | 32;
    WORD(0xBF8010B8) = 0x41000200;
    u32 parameters[3] = {sector, sectors, 0};
    for (int index = 0; index < 11; index++) DRIVE(N_STATUS) = ((u8 *)parameters)[index];
    DRIVE(N_COMMAND) = READ;
    while (DRIVE(N_STATUS) & BUSY) DelayThread(200);
    CHECK_EQ(DRIVE(ERROR), 0);
}

static void run(void) {
    u32 found[8];
    CHECK_EQ(sceCdSearchFile(found, "\\DATA.BIN;1"), 1);
    read(found[0] - 1, 1);
    printf("begun\n");
    read(found[0], DATA_SECTORS);
    check_data();
    printf("done\n");
}
