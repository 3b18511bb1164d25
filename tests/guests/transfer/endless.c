/* Starts the endless thing that its argument names, and counts frames beside it. */
#include "common.h"
#include "await_flag.vu.h"
#include "kick.vu.h"
#include "kick_for_ever.vu.h"
#include "long_count.vu.h"

static Quad loop[2];

static void send_for_ever(DmaChannel *channel, Quad data) {
    loop[0] = dma_tag(TAG_NEXT, 1, loop, 0, 0), loop[1] = data;
    dma_send_chain(channel, loop, 0);
}

#define START_FOR_EVER(code) upload_microprogram(DMA_VIF1, code, sizeof code), send_for_ever(DMA_VIF1, all(VIF_MSCAL(0)))

int main(int count, char **arguments) {
    const char *what = arguments[1];
    if (!strcmp(what, "microprogram")) {
        START_FOR_EVER(await_flag_code);
    } else if (!strcmp(what, "long microprograms")) {
        START_FOR_EVER(long_count_code);
    } else if (!strcmp(what, "kicks")) {
        copy_to_vu1(0, (Quad[]){gif_image(1000, true)}, 1);
        START_FOR_EVER(kick_for_ever_code);
    } else if (!strcmp(what, "PATH1 packet")) {
        START_FOR_EVER(kick_code);
    } else if (!strcmp(what, "PATH3 packet")) {
        send_for_ever(DMA_GIF, gif_image(0x7FFF, false));
    } else if (!strcmp(what, "empty chain")) {
        loop[0] = dma_tag(TAG_NEXT, 0, loop, 0, 0);
        dma_send_chain(DMA_VIF0, loop, CHCR_SEND_TAGS);
    } else if (!strcmp(what, "restarts")) {
        for (u32 start = cpu_cycles(); cpu_cycles() - start < 1000000;) dma_send(DMA_TO_SPR, 0, 0xFFFF), DMA_TO_SPR->chcr = 0;
    } else if (!strcmp(what, "interlocks")) {
        /* VCALLMS of a program with no end, then a thousand of VNOP. */
        for (u32 i = 0; i < 512; i++) REG64(0x11000000 + 8 * i) = 0x000002FF8000033C;
        u32 start = cpu_cycles();
        __asm__ volatile(".word 0x4A000038; .rept 1000; .word 0x4A0002FF; .endr");
        CHECK(cpu_cycles() - start < 1 << 25);
        return 0;
    } else if (!strcmp(what, "wild chain")) {
        loop[0] = dma_tag(TAG_NEXT, 0, (void *)0x0F000000, 0, 0);
        dma_send_chain(DMA_GIF, loop, 0);
        dma_wait(DMA_GIF);
        dma_send(DMA_TO_SPR, (void *)0x01FFFFF0, 2);
        dma_wait(DMA_TO_SPR);
        CHECK_EQ(DMA_TO_SPR->qwc, 1);
    } else {
        return 1;
    }
    for (;;) {
        wait_for_vblank();
        printf(".");
    }
}
