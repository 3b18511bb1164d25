/* Unpacks 100 million vectors into VU1's memory, in the formats and modes that games use most. */
/* bench without graphics */
/* bench: peer */
#include "packets.h"

#define VECTORS 250

static u32 list[1 << 17] ALIGNED(16);

int main(void) {
    static const struct {
        u32 format, bytes, mode;
    } unpacks[] = {
        {V4_32, 16, 0}, {V3_32, 12, 0}, {V4_16, 8, 0}, {V3_16, 6, 1}, {V2_16, 4, 0},
        {V4_8, 4, 0},   {V3_8 | UNPACK_MASKED, 3, 0}, {V2_32 | UNPACK_MASKED, 8, 0}, {S_8, 1, 2}, {V4_5, 2, 0},
    };
    u32 *end = list, seed = 1;
    *end++ = VIF_STMASK, *end++ = 0x40404040;
    for (u32 i = 0; i < 20 * COUNT_OF(unpacks); i++) {
        u32 kind = i % COUNT_OF(unpacks);
        *end++ = i % 3 ? VIF_STCYCL(3, 1) : VIF_STCYCL(4, 4);
        *end++ = VIF_STMOD(unpacks[kind].mode);
        *end++ = VIF_UNPACK(unpacks[kind].format, VECTORS, i % 4);
        for (u32 word = 0; word < (VECTORS * unpacks[kind].bytes + 3) / 4; word++) *end++ = seed = seed * 1664525 + 1013904223;
    }
    for (u32 round = 0; round < 2000; round++) {
        dma_send(DMA_VIF1, list, (end - list + 3) / 4);
        dma_wait(DMA_VIF1);
    }
    printf("%x\n", VU1_DATA[100].w[0]);
    return 0;
}
