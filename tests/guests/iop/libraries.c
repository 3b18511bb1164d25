/* The C library, memory, heaps, and a library of our own that replaces a built-in one. */
#include "irx.h"

IMPORT(sysclib, 4, s32, set_jump, u32 *buffer)
IMPORT(sysclib, 5, void, long_jump, u32 *buffer, s32 value)
IMPORT(sysclib, 18, s32, prnt, void *callback, void *context, const char *format, const u32 *arguments)
IMPORT(sysclib, 19, s32, sprintf, char *buffer, const char *format, ...)
IMPORT(sysclib, 22, s32, compare, const char *left, const char *right)
IMPORT(sysclib, 35, char *, token, char *text, const char *separators)
IMPORT(sysclib, 36, s32, to_integer, const char *text, char **end, s32 base)
IMPORT(sysmem, 4, u32, AllocSysMemory, s32 mode, u32 size, u32 address)
IMPORT(sysmem, 5, s32, FreeSysMemory, u32 block)
IMPORT(sysmem, 10, s32, QueryBlockSize, u32 address)
IMPORT(heaplib, 4, u32, CreateHeap, u32 size, u32 flags)
IMPORT(heaplib, 6, u32, AllocHeapMemory, u32 heap, u32 size)
IMPORT(heaplib, 7, s32, FreeHeapMemory, u32 heap, u32 block)
IMPORT(loadcore, 6, s32, RegisterLibraryEntries, u32 *table)
IMPORT(loadcore, 7, s32, ReleaseLibraryEntries, u32 *table)
IMPORT(ssbusc, 4, s32, SetDelay, s32 device, u32 value)

s32 forty_two(void) { return 42; }

EXPORT(ssbusc, 0x0102, forty_two, forty_two, forty_two, forty_two, forty_two)
EXPORT(heaplib, 0x0101, forty_two)

static void collect(char **end, s32 character) { *(*end)++ = character == 0x200 ? '<' : character == 0x201 ? '>' : character; }

static void text_is_formatted_and_taken_apart(void) {
    char text[40] = {}, *end = text;
    CHECK_EQ(prnt(collect, &end, "%03x", (u32[]){26}), 3);
    CHECK_EQ(compare(text, "<01a>"), 0);
    sprintf(text, "%d, %s;;%c %#x %+4d", -12, "two", '3', 0x1F, 5);
    CHECK_EQ(compare(text, "-12, two;;3 0x1f   +5"), 0);
    CHECK_EQ(to_integer(text, &end, 10), -12);
    CHECK_EQ(*end, ',');
    CHECK_EQ(to_integer(text + 11, NULL, 0), 31);
    CHECK_EQ(token(text, ", ;"), text);
    CHECK_EQ(compare(token(NULL, ", ;"), "two"), 0);
    CHECK_EQ(compare(token(NULL, NULL), ";3 0x1f   +5"), 0);
    CHECK_EQ(token(NULL, " "), NULL);
}

static void a_long_jump_returns_again(void) {
    static u32 buffer[12];
    static volatile s32 sum;
    s32 value = set_jump(buffer);
    sum += value + 1;
    if (!value) long_jump(buffer, 5);
    CHECK_EQ(sum, 7);
}

static void memory_comes_from_either_end_or_a_given_place(void) {
    u32 low = AllocSysMemory(0, 1, 0), high = AllocSysMemory(1, 0x20001, 0);
    CHECK(low < 0x100000 && high > 0x100000);
    CHECK_EQ(QueryBlockSize(high + 5), 0x20100);
    CHECK_EQ(AllocSysMemory(2, 0x100, high), 0);
    CHECK_EQ(FreeSysMemory(high), 0);
    CHECK_EQ(FreeSysMemory(high), -1);
    CHECK_EQ(AllocSysMemory(2, 0x100, high), high);
    CHECK_EQ(AllocHeapMemory(CreateHeap(256, 0), 1000), 0);
    u32 growing = CreateHeap(256, 1);
    CHECK_EQ(FreeHeapMemory(growing, AllocHeapMemory(growing, 1000)), 0);
}

static void a_newer_library_takes_over_its_importers(void) {
    CHECK_EQ(SetDelay(0, 7), 7);
    CHECK_EQ(RegisterLibraryEntries(ssbusc_exports), 0);
    CHECK_EQ(SetDelay(0, 7), 42);
    CHECK_EQ(ReleaseLibraryEntries(ssbusc_exports), -215);
    CHECK_EQ(RegisterLibraryEntries(heaplib_exports), -212);
}

static void run(void) {
    text_is_formatted_and_taken_apart();
    a_long_jump_returns_again();
    memory_comes_from_either_end_or_a_given_place();
    a_newer_library_takes_over_its_importers();
}
