/* Stores to an unmapped address, three calls deep. */
#include "ps2.h"

__attribute__((noipa)) u32 inner(u32 address) { return REG32(address) = 0x1234; }

__attribute__((noipa)) u32 outer(u32 address) { return inner(address + 0x10) + 1; }

int main(void) { return outer(0x40000000) + 1; }
