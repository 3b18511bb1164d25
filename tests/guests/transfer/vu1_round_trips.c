/* Uploads, runs a microprogram that kicks, waits for it and reads VU1's memory, over and over.
 * This is what hangs PCSX2's VU1 thread (PCSX2/pcsx2#1669). */
#include "common.h"
#include "sum_and_kick.vu.h"

static bool vu1_is_running(void) {
    u32 status;
    __asm__ volatile("cfc2 %0, $29" : "=r"(status));
    return status & 0x100;
}

int main(void) {
    start_drawing();
    for (u32 round = 1; round <= 600; round++) {
        upload_microprogram(DMA_VIF1, sum_and_kick_code, sizeof sum_and_kick_code);
        SEND(DMA_VIF1, words(0, 0, 0, VIF_UNPACK(V4_32, 4, 0)), gif_writes(3, true), PAINT(round % 64, 0, round / 10, round * 0x10305),
             words(0, 0, 0, VIF_UNPACK(V4_32, 1, 16)), (Quad){.f = {round}}, words(VIF_MSCAL(0), 0, 0, 0));
        while (vu1_is_running()) {}
        CHECK_EQ((s32)VU1_DATA[17].f[0], round * (round + 1) / 2);
        if (round % 100 == 0) wait_for_vblank();
    }
    return 0;
}
