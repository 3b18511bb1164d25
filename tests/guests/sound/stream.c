/* Streams a sawtooth as PCM players do: a looping buffer whose halves are refilled from a callback.
 * Sample n is 16 * (n % 1000 + 1) on the left, and the negative of that on the right. */
#include "libsd.h"

enum { BLOCK = 256, BLOCKS = 60 };

static s16 buffer[2][2][BLOCK] ALIGNED(16);
static volatile u32 blocks;

static void fill(u32 half) {
    for (u32 at = 0; at < BLOCK; at++) {
        buffer[half][0][at] = 16 * ((blocks * BLOCK + at) % 1000 + 1);
        buffer[half][1][at] = -buffer[half][0][at];
    }
    blocks++;
}

static s32 refill(void *unused) {
    fill(1 - (sceSdBlockTransStatus(1, 0) >> 24));
    return 1;
}

static void run(void) {
    start_at_full_volume();
    sceSdSetParam(BVOLL | 1, 0x7FFF);
    sceSdSetParam(BVOLR | 1, 0x7FFF);
    fill(0);
    fill(1);
    sceSdSetTransCallback(1, refill);
    CHECK_EQ(sceSdBlockTrans(1, WRITE | LOOP, buffer, sizeof buffer), sizeof buffer);
    while (blocks < BLOCKS) DelayThread(5000);
    sceSdBlockTrans(1, STOP, NULL, 0);
}
