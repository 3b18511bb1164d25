/* Plays a fifth above a sample's own note for 100 ms, through an echo a quarter of the longest. */
#include "libsd.h"

static void run(void) {
    start_at_full_volume();
    sceSdVoiceTrans(0, WRITE, square_wave, 0x5010, sizeof square_wave);
    sceSdVoiceTransStatus(0, true);
    sceSdSetEffectAttr(0, &(Effect){.mode = ECHO | CLEAR, .depth = {0x4000, 0x4000}, .delay = 31});
    sceSdSetCoreAttr(EFFECT_ENABLE | 0, true);
    key_on(0, 18, 0x5010, sceSdNote2Pitch(60, 0, 67, 0));
    DelayThread(100000);
    CHECK_EQ(sceSdGetSwitch(ENDX | 0) >> 18 & 1, 1);
    sceSdSetSwitch(KOFF | 0, 1 << 18);
    DelayThread(400000);
}
