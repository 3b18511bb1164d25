/* Goes wrong in the way that its argument names. */
#include "ps2.h"

static int *volatile nowhere;

static bool asked(char **arguments, const char *way) { return strcmp(arguments[1], way) == 0; }

int main(int count, char **arguments) {
    if (asked(arguments, "null")) return *nowhere + 5;
    if (asked(arguments, "unmapped")) REG32(0x40000010) = 0;
    if (asked(arguments, "jump to null")) __asm__ volatile("jr $0");
    if (asked(arguments, "kernel")) REG32(0x80000180) = 0;
    if (asked(arguments, "jump")) ((void (*)(void))0x50000000)();
    if (asked(arguments, "empty space")) ((void (*)(void))0x1E000000)();
    if (asked(arguments, "rom")) SetSyscall(0x5A, (void *)0xBFC00000), kernel_call(0, 0, 0, 0x5A);
    if (asked(arguments, "reserved")) __asm__ volatile(".word 0x4C000000");
    if (asked(arguments, "missing")) LoadExecPS2("host:missing.elf", 0, NULL);
    if (asked(arguments, "spin")) for (volatile u32 i = 0;; i++) {}
    if (asked(arguments, "sleep")) SleepThread();

    /* Every call that returns, with pointers and numbers that make no sense. */
    static const u8 leaves[] = {0x04, 0x05, 0x06, 0x07, 0x0D, 0x0E, 0x0F, 0x23, 0x24, 0x32, 0x44, 0x55, 0x56, 0x74, 0x7B};
    static const u32 values[] = {0, 1, 3, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, 0x1FFFFFC, 0x70003FFF};
    for (s32 number = 0, left = 0; number < 0x110; number++) {
        if (left < sizeof leaves && number == leaves[left] && ++left) continue;
        for (u32 i = 0; i < COUNT_OF(values) * COUNT_OF(values); i++) {
            u32 first = values[i % COUNT_OF(values)], second = values[i / COUNT_OF(values)];
            __asm__ volatile("di");
            kernel_call(first, second, second, -number);
        }
    }
    return 0;
}
