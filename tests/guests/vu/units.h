/* Loading and starting microprograms from the EE. */
#pragma once

#include "ps2.h"

#define VU0_CODE ((volatile u64 *)0x11000000)
#define VU0_DATA ((volatile Quad *)0x11004000)
#define VU1_CODE ((volatile u64 *)0x11008000)
#define VU1_DATA ((volatile Quad *)0x1100C000)

/* COP2's control registers. */
#define VU_STATUS 16
#define VU_MAC 17
#define VU_CLIP 18
#define VU_Q 22
#define VU_TPC 26
#define VU_CMSAR0 27
#define VU_FBRST 28
#define VU_VPU_STAT 29
#define VU_CMSAR1 31
enum { VU0_BUSY = 0x001, VU0_D_STOP = 0x002, VU1_BUSY = 0x100, VU1_T_STOP = 0x400, VU1_BROKEN = 0x800 };
enum { VU0_D_ENABLE = 0x004, VU1_BREAK = 0x100, VU1_RESET = 0x200, VU1_T_ENABLE = 0x800 };

#define READ_CONTROL(instruction, number) \
    ({ u32 value; __asm__ volatile(instruction " %0, $%1" : "=r"(value) : "n"(number) : "memory"); value; })
#define WRITE_CONTROL(instruction, number, value) \
    __asm__ volatile(instruction " %0, $%1" : : "r"(value), "n"(number) : "memory")
#define CFC2(number) READ_CONTROL("cfc2", number)
#define CTC2(number, value) WRITE_CONTROL("ctc2", number, value)

#define LOAD_CODE(memory, code) \
    for (u32 pair = 0; pair < COUNT_OF(code); pair++) (memory)[pair] = (code)[pair]

static inline void wait_for_vu1(void) {
    while (CFC2(VU_VPU_STAT) & VU1_BUSY) {}
}
