/* A function that has already run is replaced: by stores, through the uncached mirror, and by DMA. */
#include "ps2.h"

enum { JR_RA = 0x03E00008, ADDIU_V0_A0 = 0x24820000, UNCACHED = 0x20000000, CALLS = 20000 };

static Quad overlay;

static void write_adder(volatile u32 *code, u32 step) {
    code[0] = JR_RA;
    code[1] = ADDIU_V0_A0 | step;
}

/* Calls often enough that the calls are compiled and linked. */
static void check_step(u32 step) {
    FlushCache(0);
    FlushCache(2);
    u32 total = 0;
    for (int call = 0; call < CALLS; call++) total = ((u32 (*)(u32))&overlay)(total);
    CHECK_EQ(total, step * CALLS);
}

int main(void) {
    write_adder(overlay.w, 1);
    check_step(1);

    write_adder((u32 *)((u32)&overlay | UNCACHED), 2);
    check_step(2);

    write_adder(SCRATCHPAD, 3);
    D_CTRL = 1;
    DMA_FROM_SPR->sadr = 0;
    DMA_FROM_SPR->madr = (u32)&overlay;
    DMA_FROM_SPR->qwc = 1;
    DMA_FROM_SPR->chcr = CHCR_START;
    dma_wait(DMA_FROM_SPR);
    check_step(3);
    return 0;
}
