/* An IOP module that mixes cdvdman's exports with the drive's registers, and finds one drive. */
#include "../irx/irx.h"

typedef struct {
    u32 lsn, sectors;
    void *buffer;
} Link;

IMPORT(cdvdman, 6, s32, sceCdRead, u32 lsn, u32 sectors, void *buffer, const u8 *mode)
IMPORT(cdvdman, 7, s32, sceCdSeek, u32 lsn)
IMPORT(cdvdman, 8, s32, sceCdGetError, void)
IMPORT(cdvdman, 11, s32, sceCdSync, u32 mode)
IMPORT(cdvdman, 28, s32, sceCdStatus, void)
IMPORT(cdvdman, 37, void *, sceCdCallback, void (*function)(s32 reason))
IMPORT(cdvdman, 39, s32, sceCdBreak, void)
IMPORT(cdvdman, 66, s32, sceCdReadChain, const Link *links, const u8 *mode)

#define DRIVE(offset) (*(volatile u8 *)(0xBF402000 + (offset)))
enum { N_COMMAND = 4, N_STATUS, ERROR, BREAK, I_STAT, STATUS = 10 };
enum { STOP = 3, SEEK = 5, READ_CD };
enum { STAT_READ = 0x06, STAT_PAUSE = 0x0A, STAT_SEEK = 0x12, BUSY = 0x80, ABORTED = 1 };
enum { FUNC_READ = 1, FUNC_BREAK = 8, SECTOR = 2048, FAR = 10000 };

static const u8 mode[4];
static u8 buffer[40 * SECTOR] ALIGNED(4);
static volatile s32 last_reason, callbacks;

static void note_reason(s32 reason) {
    last_reason = reason;
    callbacks++;
}

static void seek_by_registers(u32 lsn) {
    for (int shift = 0; shift < 32; shift += 8) DRIVE(N_STATUS) = lsn >> shift;
    DRIVE(N_COMMAND) = SEEK;
}

static void check_status(u8 status) {
    CHECK_EQ(DRIVE(STATUS), status);
    CHECK_EQ(sceCdStatus(), status);
}

/* The seek takes 100 ms, and the sectors 22 ms more. */
static void registers_show_a_read_of_cdvdmans(void) {
    CHECK_EQ(sceCdRead(FAR, 40, buffer, mode), 1);
    CHECK_EQ(DRIVE(N_COMMAND), READ_CD);
    CHECK_EQ(DRIVE(N_STATUS), BUSY);
    check_status(STAT_SEEK);
    DRIVE(N_COMMAND) = STOP;
    DelayThread(105000);
    check_status(STAT_READ);
    sceCdSync(0);
    check_status(STAT_PAUSE);
    CHECK_EQ(DRIVE(N_STATUS) & BUSY, 0);
    CHECK_EQ(DRIVE(I_STAT), 0);
    CHECK_EQ(last_reason, FUNC_READ);
}

static void cdvdman_waits_for_a_seek_by_the_registers(void) {
    callbacks = 0;
    seek_by_registers(0);
    check_status(STAT_SEEK);
    CHECK_EQ(sceCdSync(1), 1);
    CHECK_EQ(sceCdSeek(FAR), 0);
    sceCdSync(0);
    CHECK_EQ(DRIVE(I_STAT), 1);
    CHECK_EQ(callbacks, 0);
}

static void either_breaks_the_others_command(void) {
    CHECK_EQ(sceCdRead(FAR, 40, buffer, mode), 1);
    DRIVE(BREAK) = 1;
    DelayThread(1000);
    CHECK_EQ(last_reason, FUNC_BREAK);
    CHECK_EQ(sceCdGetError(), ABORTED);

    seek_by_registers(0);
    CHECK_EQ(sceCdGetError(), 0);
    sceCdBreak();
    DelayThread(1000);
    CHECK_EQ(DRIVE(N_STATUS) & BUSY, 0);
    CHECK_EQ(DRIVE(ERROR), ABORTED);
}

/* Sector 16 is the volume descriptor, and 17 ends the list of them. */
static void a_chain_is_one_call(void) {
    Link links[] = {{17, 1, buffer}, {16, 1, buffer + SECTOR}, {~0, ~0, (void *)~0}};
    callbacks = 0;
    CHECK_EQ(sceCdReadChain(links, mode), 1);
    sceCdSync(0);
    CHECK_EQ(memcmp(buffer, "\377CD001", 6), 0);
    CHECK_EQ(memcmp(buffer + SECTOR, "\1CD001", 6), 0);
    CHECK_EQ(callbacks, 1);
}

static void run(void) {
    sceCdCallback(note_reason);
    registers_show_a_read_of_cdvdmans();
    cdvdman_waits_for_a_seek_by_the_registers();
    either_breaks_the_others_command();
    a_chain_is_one_call();
    printf("done\n");
}
