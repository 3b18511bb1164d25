/* The runtime of our guest programs: types, text, checks, the kernel and the hardware's registers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef signed char s8;
typedef short s16;
typedef int s32;
typedef long long s64;

#define ALIGNED(bytes) __attribute__((aligned(bytes)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A quadword, the unit of every DMA transfer. */
typedef union ALIGNED(16) {
    u32 w[4];
    u64 d[2];
    float f[4];
} Quad;

#include "kernel.h"
#include "registers.h"

void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
int memcmp(const void *left, const void *right, size_t size);
size_t strlen(const char *text);
int strcmp(const char *left, const char *right);
char *strcpy(char *to, const char *from);

/* Prints on the EE's serial port. Knows %c %s %d %u %x %X, a width, a leading 0 and ll. */
int printf(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A failed check prints its line, and is added to the exit code when main returns. */
#define CHECK(condition) check_equal(!!(condition), 1, #condition, __FILE_NAME__, __LINE__)
#define CHECK_EQ(actual, expected) \
    check_equal((s64)(actual), (s64)(expected), #actual, __FILE_NAME__, __LINE__)
void check_equal(s64 actual, s64 expected, const char *what, const char *file, int line);
