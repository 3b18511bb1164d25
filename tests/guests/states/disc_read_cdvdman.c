/* An IOP module that reads the disc with sceCdRead, and has a callback. */
#include "../irx/irx.h"
#include "data.h"

IMPORT(cdvdman, 6, s32, sceCdRead, u32 sector, u32 sectors, void *buffer, const u8 *mode)
IMPORT(cdvdman, 10, s32, sceCdSearchFile, u32 *found, const char *path)
IMPORT(cdvdman, 11, s32, sceCdSync, u32 mode)
IMPORT(cdvdman, 37, void *, sceCdCallback, void (*function)(s32 reason))

static volatile s32 last_reason;

static void note_reason(s32 reason) { last_reason = reason; }

static void run(void) {
    u32 found[8];
    CHECK_EQ(sceCdSearchFile(found, "\\DATA.BIN;1"), 1);
    sceCdRead(found[0] - 1, 1, data, (u8[4]){0});
    sceCdSync(0);
    sceCdCallback(note_reason);
    printf("begun\n");
    CHECK_EQ(sceCdRead(found[0], DATA_SECTORS, data, (u8[4]){0}), 1);
    CHECK_EQ(sceCdSync(0), 0);
    CHECK_EQ(last_reason, 1);
    check_data();
    printf("done\n");
}
