/* Builds DMA chains, VIF commands and GIF packets, and names the registers on their way. */
#pragma once

#include "ps2.h"

#define GIF_CTRL REG32(0x10003000)
#define GIF_MODE REG32(0x10003010)
#define GIF_STAT REG32(0x10003020)

typedef volatile struct {
    ALIGNED(16) u32 stat;
    ALIGNED(16) u32 fbrst;
    ALIGNED(16) u32 err;
    ALIGNED(16) u32 mark;
    ALIGNED(16) u32 cycle;
    ALIGNED(16) u32 mode;
    ALIGNED(16) u32 num;
    ALIGNED(16) u32 mask;
    ALIGNED(16) u32 code;
    ALIGNED(256) Quad row[4];
} VifRegisters;

#define VIF0 ((VifRegisters *)0x10003800)
#define VIF1 ((VifRegisters *)0x10003C00)
#define VU0_DATA ((volatile Quad *)0x11004000)
#define VU1_DATA ((volatile Quad *)0x1100C000)

enum { TAG_REFE, TAG_CNT, TAG_NEXT, TAG_REF, TAG_REFS, TAG_CALL, TAG_RET, TAG_END };

#define VIF_CODE(command, count, immediate) ((u32)(command) << 24 | ((count) & 0xFF) << 16 | (immediate))
#define VIF_INTERRUPT 0x80000000
#define VIF_NOP 0
#define VIF_STCYCL(length, writes) VIF_CODE(0x01, 0, (writes) << 8 | (length))
#define VIF_OFFSET(quads) VIF_CODE(0x02, 0, quads)
#define VIF_BASE(quads) VIF_CODE(0x03, 0, quads)
#define VIF_ITOP(value) VIF_CODE(0x04, 0, value)
#define VIF_STMOD(mode) VIF_CODE(0x05, 0, mode)
#define VIF_MSKPATH3(masked) VIF_CODE(0x06, 0, (masked) << 15)
#define VIF_MARK(value) VIF_CODE(0x07, 0, value)
#define VIF_FLUSHE VIF_CODE(0x10, 0, 0)
#define VIF_FLUSH VIF_CODE(0x11, 0, 0)
#define VIF_FLUSHA VIF_CODE(0x13, 0, 0)
#define VIF_MSCAL(instruction) VIF_CODE(0x14, 0, instruction)
#define VIF_STMASK VIF_CODE(0x20, 0, 0)
#define VIF_STROW VIF_CODE(0x30, 0, 0)
#define VIF_MPG(count, instruction) VIF_CODE(0x4A, count, instruction)
#define VIF_DIRECT(quads) VIF_CODE(0x50, 0, quads)
#define VIF_DIRECTHL(quads) VIF_CODE(0x51, 0, quads)
#define VIF_UNPACK(format, count, address) VIF_CODE(0x60 | (format), count, address)
/* Formats, a flag that goes with them, and two that go with the address. */
enum { S_32, S_16, S_8, V2_32 = 4, V2_16, V2_8, V3_32 = 8, V3_16, V3_8, V4_32 = 12, V4_16, V4_8, V4_5 };
enum { UNPACK_MASKED = 0x10, UNPACK_UNSIGNED = 0x4000, UNPACK_AT_TOPS = 0x8000 };

/* GS registers by their A+D addresses. The first six are a GIF tag's descriptors too. */
enum {
    AD_PRIM, AD_RGBAQ, AD_ST, AD_UV, AD_XYZF2, AD_XYZ2, AD_TEX0, AD_CLAMP = 0x08, AD_NOP = 0x0F,
    AD_TEX1 = 0x14, AD_XYOFFSET = 0x18, AD_PRMODECONT = 0x1A, AD_MIPTBP1 = 0x34, AD_TEXFLUSH = 0x3F,
    AD_SCISSOR, AD_ALPHA = 0x42, AD_COLCLAMP = 0x46, AD_TEST, AD_FRAME = 0x4C, AD_ZBUF = 0x4E,
    AD_BITBLTBUF = 0x50, AD_TRXPOS, AD_TRXREG, AD_TRXDIR, AD_SIGNAL = 0x60, AD_FINISH, AD_LABEL,
};
enum { CSR_SIGNAL = 1, CSR_FINISH = 2, CSR_RESET = 0x200 };
enum { PRIM_STRIP = 4, PRIM_SPRITE = 6, PRIM_SMOOTH = 8, PRIM_TEXTURED = 16, PRIM_BLENDED = 64, PRIM_UV = 256 };

/* A DMA tag. Sent with CHCR_SEND_TAGS, it carries two VIF commands. */
static inline Quad dma_tag(u32 id, u32 quads, const volatile void *address, u32 first, u32 second) {
    return (Quad){.w = {id << 28 | quads, (u32)address, first, second}};
}

static inline Quad words(u32 x, u32 y, u32 z, u32 w) { return (Quad){.w = {x, y, z, w}}; }

/* The tag of a list of gs_write. */
static inline Quad gif_writes(u32 count, bool ends_packet) { return words(count | ends_packet << 15, 1 << 28, 0xE, 0); }

static inline Quad gif_image(u32 quads, bool ends_packet) { return words(quads | ends_packet << 15, 2 << 26, 0, 0); }

/* The tag of a packet of vertices that each have ST, RGBAQ and XYZ2. */
static inline Quad gif_vertices(u32 count, u32 prim) {
    return words(count | 1 << 15, 3 << 28 | prim << 15 | 1 << 14, AD_XYZ2 << 8 | AD_RGBAQ << 4 | AD_ST, 0);
}

static inline Quad gs_write(u32 address, u64 value) { return (Quad){.d = {value, address}}; }

/* Uploads a microprogram of at most 256 instructions through a VIF's channel. */
static inline void upload_microprogram(DmaChannel *channel, const u64 *code, u32 bytes) {
    Quad tag = dma_tag(TAG_REFE, bytes / 16, code, VIF_NOP, VIF_MPG(bytes / 8, 0));
    dma_send_chain(channel, &tag, CHCR_SEND_TAGS);
    dma_wait(channel);
}
