/* An IOP module that drives the pad, the card and the drive as a program's own drivers do: through
 * SIO2MAN, through CDVDMAN's exports and at the drive's registers. */
#include "../irx/irx.h"

typedef struct {
    u32 status, port_controls[8], port_status, commands[16], fifo_status, send_bytes, receive_bytes;
    const u8 *send;
    u8 *receive;
    struct {
        void *address;
        u32 block_words, blocks;
    } send_dma, receive_dma;
} Transfer;

IMPORT(modload, 7, s32, LoadStartModule, const char *path, u32 length, const char *arguments, s32 *result)
IMPORT(loadcore, 11, u32 *, QueryLibraryEntryTable, void *library)
IMPORT(cdvdman, 6, s32, sceCdRead, u32 sector, u32 sectors, void *buffer, const u8 *mode)
IMPORT(cdvdman, 10, s32, sceCdSearchFile, u32 *found, const char *path)
IMPORT(cdvdman, 11, s32, sceCdSync, u32 mode)
IMPORT(cdvdman, 37, void *, sceCdCallback, void (*function)(s32 reason))

#define DRIVE(offset) (*(volatile u8 *)(0xBF402000 + (offset)))
#define WORD(address) (*(volatile u32 *)(address))
enum { N_COMMAND = 4, N_STATUS, DRIVE_INTERRUPTS = 8, DISC_TYPE = 15, S_COMMAND = 0x16, S_STATUS, S_RESULT };
enum { BLOCK = 0x90, ANSWERED = 0x1000, SECTOR = 2048 };

static s32 (*sio2_transfer)(Transfer *);
static Transfer transfer;
static u8 sent[8][BLOCK] ALIGNED(4), received[8][BLOCK] ALIGNED(4);
static u8 by_export[2 * SECTOR] ALIGNED(4), by_register[2 * SECTOR] ALIGNED(4);

static bool ask_pad(u32 port, const char *command, u32 length) {
    memset(&transfer, 0, sizeof transfer);
    transfer.commands[0] = length << 18 | length << 8 | 0x40 | port;
    transfer.send_bytes = transfer.receive_bytes = length;
    transfer.send = (const u8 *)command;
    transfer.receive = received[0];
    sio2_transfer(&transfer);
    return !(transfer.status & 1 << 16);
}

static void check_pad(void) {
    CHECK(!ask_pad(1, "\1\x42\0\0\0", 5));
    CHECK(ask_pad(0, "\1\x43\0\1\0", 5));
    CHECK(ask_pad(0, "\1\x44\0\1\3\0\0\0\0", 9));
    CHECK(ask_pad(0, "\1\x43\0\0\0\0\0\0\0", 9));
    CHECK(ask_pad(0, "\1\x42\0\0\0\0\0\0\0", 9));
    CHECK_EQ(memcmp(received[0], "\xFF\x73\x5A\xF7\xFF\x80\x80\x10\x80", 9), 0);
}

static u32 queued;

static u8 *queue(u8 code, u32 length) {
    transfer.commands[queued] = length << 18 | length << 8 | 0x72;
    sent[queued][0] = 0x81;
    sent[queued][1] = code;
    return &sent[queued++][2];
}

static void send_to_card(void) {
    transfer.commands[queued] = transfer.send_bytes = transfer.receive_bytes = 0;
    transfer.send_dma.address = sent;
    transfer.receive_dma.address = received;
    transfer.send_dma.block_words = transfer.receive_dma.block_words = BLOCK / 4;
    transfer.send_dma.blocks = transfer.receive_dma.blocks = queued;
    sio2_transfer(&transfer);
    CHECK_EQ(transfer.status & 0xF000, ANSWERED);
    queued = 0;
}

static void read_card(u32 page) {
    memcpy(queue(0x23, 9), &page, 4);
    *queue(0x43, 134) = 128;
    send_to_card();
    CHECK_EQ(received[1][133], 0x5A);
}

static void check_card(void) {
    queue(0x28, 5);
    *queue(0x27, 5) = 0x5A;
    queue(0x26, 13);
    send_to_card();
    CHECK_EQ(received[0][3], 0x55);
    CHECK_EQ(memcmp(&received[2][2], "\x2B\0\2\x10\0\0\x40\0\0\x52\x5A", 11), 0);
    read_card(0);
    CHECK_EQ(memcmp(&received[1][4], "Sony PS2 Memory Card Format", 27), 0);

    u32 page = 5000;
    memcpy(queue(0x22, 9), &page, 4);
    memcpy(queue(0x42, 12), "\6flash!", 7);
    send_to_card();
    read_card(page);
    CHECK_EQ(memcmp(&received[1][4], "flash!\xFF", 7), 0);
    memcpy(queue(0x21, 9), &page, 4);
    queue(0x82, 4);
    send_to_card();
    read_card(page);
    CHECK_EQ(received[1][4], 0xFF);
}

static volatile s32 last_reason;

static void note_reason(s32 reason) { last_reason = reason; }

static void check_drive(void) {
    u32 found[8];
    CHECK_EQ(sceCdSearchFile(found, "\\DATA\\FILE.BIN;1"), 1);
    sceCdCallback(note_reason);
    CHECK_EQ(sceCdRead(found[0], 2, by_export, (u8[4]){0}), 1);
    CHECK_EQ(sceCdRead(found[0], 2, by_export, (u8[4]){0}), 0);
    CHECK_EQ(sceCdSync(1), 1);
    CHECK_EQ(sceCdSync(0), 0);
    CHECK_EQ(last_reason, 1);

    CHECK_EQ(DRIVE(DISC_TYPE), 0x12);
    WORD(0xBF8010F0) |= 0x8000;
    WORD(0xBF8010B0) = (u32)by_register;
    WORD(0xBF8010B4) = 32 << 16 | 32;
    WORD(0xBF8010B8) = 0x41000200;
    u32 parameters[3] = {found[0], 2, 0};
    for (int index = 0; index < 11; index++) DRIVE(N_STATUS) = ((u8 *)parameters)[index];
    DRIVE(N_COMMAND) = 6;
    CHECK_EQ(DRIVE(N_STATUS) & 0xC0, 0x80);
    while (DRIVE(N_STATUS) & 0x80) DelayThread(200);
    CHECK_EQ(DRIVE(DRIVE_INTERRUPTS), 1);
    CHECK_EQ(memcmp(by_register, by_export, sizeof by_export), 0);
    printf("data %02x%02x, clock", by_register[0], by_register[2 * SECTOR - 1]);

    DRIVE(S_COMMAND) = 8;
    while (!(DRIVE(S_STATUS) & 0x40)) printf(" %02x", DRIVE(S_RESULT));
    printf("\n");
}

static void run(void) {
    /* SIO2MAN is not there when this module is linked, so its table is looked up. */
    s32 result;
    CHECK(LoadStartModule("rom0:SIO2MAN", 0, NULL, &result) >= 0);
    static struct {
        u32 header[2], version;
        char name[8];
    } library = {{0}, 0x101, "sio2man"};
    sio2_transfer = (void *)QueryLibraryEntryTable(&library)[25];
    DelayThread(40000);
    check_pad();
    check_card();
    check_drive();
}
