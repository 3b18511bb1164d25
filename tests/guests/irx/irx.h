/* The runtime of our IRX modules: types, imports and checks. A module defines `run`, and its start
 * function returns 0, which keeps it resident, or 1 if a check failed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef short s16;
typedef int s32;

#define ALIGNED(bytes) __attribute__((aligned(bytes)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Declares a library's function, with an import table of its own for the loader to link. */
#define IMPORT(library, ordinal, result, name, ...)                                     \
    result name(__VA_ARGS__);                                                           \
    __asm__(".pushsection .text; .balign 4; .word 0x41E00000, 0, 0x0101\n"              \
            "1: .ascii \"" #library "\"; .org 1b + 8\n"                                 \
            ".type " #name ", @function; " #name ": .word 0x03E00008, 0x24000000 + " #ordinal ", 0, 0\n" \
            ".popsection");

/* Defines `library_exports`, for RegisterLibraryEntries. The functions, by ordinal, must not be static. */
#define EXPORT(library, version, ...)                                       \
    extern u32 library##_exports[];                                         \
    __asm__(".pushsection .text; .balign 4\n"                               \
            #library "_exports: .word 0x41C00000, 0, " #version "\n"        \
            "1: .ascii \"" #library "\"; .org 1b + 8\n"                     \
            ".word " #__VA_ARGS__ ", 0; .popsection");

IMPORT(stdio, 4, int, printf, const char *format, ...)
IMPORT(sysclib, 11, int, memcmp, const void *left, const void *right, size_t size)
IMPORT(sysclib, 12, void *, memcpy, void *to, const void *from, size_t size)
IMPORT(sysclib, 14, void *, memset, void *to, int byte, size_t size)
IMPORT(thbase, 33, s32, DelayThread, u32 microseconds)

static bool failed;

#define CHECK(condition) check_equal(!!(condition), 1, #condition, __LINE__)
#define CHECK_EQ(actual, expected) check_equal((u32)(actual), (u32)(expected), #actual, __LINE__)

static inline void check_equal(u32 actual, u32 expected, const char *what, int line) {
    if (actual == expected) return;
    printf("line %d: %s is 0x%x, not 0x%x\n", line, what, actual, expected);
    failed = true;
}

static void run(void);

s32 _start(void) {
    run();
    return failed;
}
