/* The little of the C library, and of the compiler's own, that our guests need. */
#include <stdarg.h>

#include "ps2.h"

void *memcpy(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) ((u8 *)to)[i] = ((const u8 *)from)[i];
    return to;
}

void *memmove(void *to, const void *from, size_t size) {
    if (to < from) return memcpy(to, from, size);
    while (size--) ((u8 *)to)[size] = ((const u8 *)from)[size];
    return to;
}

void *memset(void *to, int byte, size_t size) {
    for (size_t i = 0; i < size; i++) ((u8 *)to)[i] = byte;
    return to;
}

int memcmp(const void *left, const void *right, size_t size) {
    int difference = 0;
    for (size_t i = 0; i < size && !difference; i++) difference = ((const u8 *)left)[i] - ((const u8 *)right)[i];
    return difference;
}

size_t strlen(const char *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

int strcmp(const char *left, const char *right) { return memcmp(left, right, strlen(left) + 1); }

char *strcpy(char *to, const char *from) { return memcpy(to, from, strlen(from) + 1); }

/* The R5900 has no 64-bit multiply or divide, so the compiler calls these. */
u64 __muldi3(u64 left, u64 right) {
    u64 product = 0;
    for (; right; left <<= 1, right >>= 1) product += right & 1 ? left : 0;
    return product;
}

u64 __udivdi3(u64 dividend, u64 divisor) {
    u64 quotient = 0;
    for (int bit = 63; bit >= 0; bit--) {
        if (dividend >> bit >= divisor) {
            dividend -= divisor << bit;
            quotient |= 1ull << bit;
        }
    }
    return quotient;
}

u64 __umoddi3(u64 dividend, u64 divisor) { return dividend - __udivdi3(dividend, divisor) * divisor; }

static void put(char character) { *(volatile char *)0x1000F180 = character; }

static void put_number(u64 value, u32 base, const char *digits, int width, char padding) {
    if (value >= base) {
        put_number(__udivdi3(value, base), base, digits, width - 1, padding);
    } else {
        while (--width > 0) put(padding);
    }
    put(digits[__umoddi3(value, base)]);
}

int printf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%' || *++format == '%') {
            put(*format);
            continue;
        }
        char padding = *format == '0' ? '0' : ' ';
        int width = 0, longs = 0;
        while (*format >= '0' && *format <= '9') width = width * 10 + *format++ - '0';
        for (; *format == 'l'; format++) longs++;

        if (*format == 's') {
            for (const char *text = va_arg(arguments, const char *); *text; text++) put(*text);
        } else if (*format == 'c') {
            put(va_arg(arguments, int));
        } else {
            u64 value = longs == 2 ? va_arg(arguments, u64) : *format == 'd' ? (u64)va_arg(arguments, s32) : va_arg(arguments, u32);
            if (*format == 'd' && (s64)value < 0) {
                put('-');
                value = -value;
                width--;
            }
            u32 base = *format == 'x' || *format == 'X' ? 16 : 10;
            put_number(value, base, *format == 'X' ? "0123456789ABCDEF" : "0123456789abcdef", width, padding);
        }
    }
    va_end(arguments);
    return 0;
}
