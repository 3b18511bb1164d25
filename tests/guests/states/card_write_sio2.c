/* An IOP module that stops halfway through writing a card's page, at SIO2's registers. */
#include "../irx/irx.h"

#define SIO2(offset) (*(volatile u32 *)(0xBF808200 + (offset)))
#define SIO2_BYTE(offset) (*(volatile u8 *)(0xBF808200 + (offset)))
enum { DATA_IN = 0x60, DATA_OUT = 0x64, CTRL = 0x68 };

static u8 reply[32];

static void send(const char *command, u32 given, u32 length) {
    SIO2(CTRL) = 0x3BC;
    SIO2(0) = length << 18 | length << 8 | 0x42;
    SIO2(4) = 0;
    for (u32 index = 0; index < length; index++) SIO2_BYTE(DATA_IN) = index < given ? command[index] : 0;
    SIO2(CTRL) = 0x3B1;
    DelayThread(2000);
    for (u32 index = 0; index < length; index++) reply[index] = SIO2_BYTE(DATA_OUT);
}

static void run(void) {
    send("\x81\x27\x5A", 3, 5);
    send("\x81\x22\x88\x13", 4, 9);
    send("\x81\x42\6" "first ", 9, 12);
    printf("begun\n");
    DelayThread(170000);
    send("\x81\x42\6" "second", 9, 12);
    send("\x81\x23\x88\x13", 4, 9);
    send("\x81\x43\14", 3, 18);
    CHECK_EQ(memcmp(reply + 4, "first second", 12), 0);
    CHECK_EQ(reply[17], 0x5A);
    printf("done\n");
}
