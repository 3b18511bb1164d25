/* A ROM that starts both processors as a console's does. The EE counts its memory chips and sends the IOP
 * four words. The IOP doubles them, adds what it finds in its devices and sends them back. */
typedef unsigned char u8;
typedef unsigned int u32;

#define WORD(address) (*(volatile u32 *)(address))
#define BYTE(address) (*(volatile u8 *)(address))

__asm__(".pushsection .reset, \"ax\"; .globl reset; reset:\n"
        "mfc0 $8, $15; nop; li $sp, 0xA0070000\n"
        "slti $8, $8, 0x59; bnez $8, 1f\n"
        "j start_ee\n"
        "1: j start_iop\n"
        ".popsection");

enum { MAIN_ADDRESS = 0x00, SUB_ADDRESS = 0x10, MAIN_FLAGS = 0x20, SUB_FLAGS = 0x30, CONTROL = 0x40, IDENTITY = 0x60 };
enum { READY = 0x10000, UNCACHED = 0xA0000000 };
enum { EE_TAGS = 0x10000, EE_INBOX = 0x11000, IOP_TAG = 0x2000, IOP_INBOX = 0x3000, LOADER = 0x82000 };
enum { SENT = 4, ANSWERED = 12 };

/* The IOP */

#define IOP_SIF(offset) WORD(0xBD000000 + (offset))
#define IOP_CHANNEL(number, offset) WORD(0xBF801500 + ((number) - 7) * 16 + (offset))
#define DRIVE(offset) BYTE(0xBF402000 + (offset))

static void ask_drive(u8 command, const u8 *parameters, int count, volatile u8 *result) {
    while (count--) DRIVE(0x17) = *parameters++;
    DRIVE(0x16) = command;
    while (!(DRIVE(0x17) & 0x40)) *result++ = DRIVE(0x18);
}

/* Reads the language from the drive's settings, then sets the first byte of another area to 0x77. */
static u32 configure_drive(void) {
    static const u8 read_area[] = {0, 1, 2}, write_area[] = {1, 0, 1}, block[16] = {0x77, [15] = 0x77};
    volatile u8 result[16];
    ask_drive(0x40, read_area, 3, result);
    ask_drive(0x41, 0, 0, result);
    ask_drive(0x41, 0, 0, result);
    u32 language = result[1] & 0x1F;
    ask_drive(0x40, write_area, 3, result);
    ask_drive(0x42, block, 16, result);
    ask_drive(0x43, 0, 0, result);
    return language;
}

/* Stores reach only the cache while it is isolated, which is how a ROM clears it. */
static u32 word_after_clearing_the_cache(void) {
    WORD(0x80000100) = 0x600D;
    WORD(0xFFFE0130) = 0x804;
    __asm__ volatile("mtc0 %0, $12; nop; sw $0, 0x100($0); mtc0 $0, $12; nop" ::"r"(0x10000) : "memory");
    WORD(0xFFFE0130) = 0x1EDD8;
    return WORD(0x80000100);
}

static u32 ilink_phy_round_trip(void) {
    WORD(0xBF808414) = 0x40000000 | 4 << 24 | 0xC5 << 16;
    WORD(0xBF808414) = 0x80000000 | 4 << 24;
    return WORD(0xBF808420) | WORD(0xBF808414);
}

void start_iop(void) {
    while (!(IOP_SIF(MAIN_FLAGS) & READY)) {}
    IOP_CHANNEL(10, 8) = 0x41000300;
    IOP_SIF(SUB_ADDRESS) = IOP_INBOX;
    IOP_SIF(SUB_FLAGS) = READY;
    while (IOP_CHANNEL(10, 8) & 1 << 24) {}

    volatile u32 *words = &WORD(IOP_INBOX), *tag = &WORD(IOP_TAG);
    for (int index = 0; index < SENT; index++) words[index] *= 2;
    words[4] = WORD(0xBF801070) & 2;
    words[5] = word_after_clearing_the_cache();
    words[6] = configure_drive();
    words[7] = WORD(0xBE000000);
    words[8] = WORD(0xBF80146C) >> 16;
    words[9] = WORD(0xBF801460) >> 16;
    words[10] = ilink_phy_round_trip();
    words[11] = IOP_SIF(IDENTITY);
    tag[0] = IOP_INBOX | 0x80000000;
    tag[1] = ANSWERED;
    tag[2] = 0x90000000 | ANSWERED / 4;
    tag[3] = IOP_SIF(MAIN_ADDRESS);
    WORD(0xBF801450) |= 2;
    IOP_CHANNEL(9, 12) = IOP_TAG;
    IOP_CHANNEL(9, 8) = 0x01000701;
    for (;;) {}
}

/* The EE */

#define EE_SIF(offset) WORD(0xB000F200 + (offset))

static void print(const char *text) {
    while (*text) BYTE(0xB000F180) = *text++;
}

static void print_word(u32 word) {
    int shift = 28;
    print(" ");
    while (shift && !(word >> shift)) shift -= 4;
    for (; shift >= 0; shift -= 4) BYTE(0xB000F180) = "0123456789abcdef"[word >> shift & 15];
}

static u32 count_memory_chips(void) {
    u32 chips = 0;
    WORD(0xB000F440) = 0;
    WORD(0xB000F430) = 0x80210040;
    for (;; chips++) {
        WORD(0xB000F430) = 0x80210000;
        while (WORD(0xB000F430) >> 31) {}
        if (!WORD(0xB000F440)) return chips;
    }
}

static void default_loader(void) {
    print("no program\n");
    DRIVE(0x16) = 0x0F;
    for (;;) {}
}

void start_ee(void) {
    print("chips");
    print_word(count_memory_chips());

    WORD(0xB000E000) = 1;
    WORD(0xB000C020) = 0;
    WORD(0xB000C000) = 0x184;
    EE_SIF(CONTROL) = 0x40100;
    EE_SIF(MAIN_ADDRESS) = EE_INBOX;
    EE_SIF(MAIN_FLAGS) = READY;
    while (!(EE_SIF(SUB_FLAGS) & READY)) {}

    volatile u32 *packet = &WORD(UNCACHED + EE_TAGS);
    packet[0] = 0x70000002;
    packet[4] = EE_SIF(SUB_ADDRESS) | 0x80000000;
    packet[5] = SENT;
    for (int index = 0; index < SENT; index++) packet[8 + index] = 0x11 * (index + 1);
    WORD(0xB000C420) = 0;
    WORD(0xB000C430) = EE_TAGS;
    WORD(0xB000C400) = 0x105;
    while (WORD(0xB000C000) & 0x100) {}

    print("\nanswer");
    for (int index = 0; index < ANSWERED; index++) print_word(WORD(UNCACHED + EE_INBOX + 4 * index));
    print("\ninterrupt");
    print_word(WORD(0xB000F000) & 2);
    print_word(WORD(0xBE000004));
    print("\n");

    /* lui, ori, jr and nop. */
    volatile u32 *loader = &WORD(UNCACHED + LOADER);
    loader[0] = 0x3C080000 | (u32)default_loader >> 16;
    loader[1] = 0x35080000 | ((u32)default_loader & 0xFFFF);
    loader[2] = 0x01000008;
    loader[3] = 0;
    ((void (*)(void))loader)();
}
