/* LIBSD's calls, checked against the registers and against each other. */
#include "libsd.h"

#define SPU2(offset) (*(volatile u16 *)(0xBF900000 + (offset)))

static u32 sent[1024] ALIGNED(16), received[1024] ALIGNED(16);
static volatile u32 heard, subject_heard;

static s32 count(s32 subject, void *counter) {
    subject_heard = subject;
    ++*(u32 *)counter;
    return 1;
}

static void download(u32 address) {
    CHECK_EQ(sceSdVoiceTrans(1, READ, received, address, sizeof received), sizeof received);
    CHECK_EQ(sceSdVoiceTransStatus(1, true), 1);
}

static void settings_reach_their_registers(void) {
    sceSdSetParam(ADSR2 | VOICE(1, 23), 0x1234);
    sceSdSetParam(BVOLR | 1, 0x2345);
    sceSdSetSwitch(VMIXER | 1, 0xFF123456);
    sceSdSetAddr(SSA | VOICE(0, 2), 0x123458);
    sceSdSetCoreAttr(NOISE_CLOCK | 1, 0x15);
    CHECK_EQ(SPU2(0x578), 0x1234);
    CHECK_EQ(SPU2(0x796), 0x2345);
    CHECK_EQ(sceSdGetSwitch(VMIXER | 1), 0x123456);
    CHECK_EQ(SPU2(0x1D8) << 16 | SPU2(0x1DA), 0x123450 / 2);
    CHECK_EQ(SPU2(0x59A), 0xD501);
    CHECK_EQ(sceSdGetAddr(EEA | 0), 0x1DFFFF);
    CHECK_EQ(sceSdGetAddr(NAX | VOICE(1, 7)) & ~15, 0x5000);
    CHECK_EQ(sceSdGetParam(ENVX | VOICE(1, 7)), 0);
}

static void batches_run_in_order_and_spread_over_voices(void) {
    enum { SET_PARAM = 1, WRITE_IOP = 5, GET_PARAM = 0x10, EACH_VOICE = 0x3E };
    u32 results[8], word = 0;
    const Batch list[] = {
        {SET_PARAM, PITCH | EACH_VOICE, 77}, {GET_PARAM, PITCH | VOICE(0, 20)}, {WRITE_IOP, 9, (u32)&word}, {0x7F},
    };
    CHECK_EQ(sceSdProcBatchEx(list, results, 3, 1 << 20 | 1 << 3), 4);
    CHECK(results[2] == 77 && word == 9);
    CHECK_EQ(sceSdGetParam(PITCH | VOICE(0, 4)), 0x3FFF);
    CHECK_EQ(sceSdProcBatch(list + 1, NULL, 3), -3);
}

static void voice_transfers_take_time_and_tell_their_handler(void) {
    for (u32 at = 0; at < COUNT_OF(sent); at++) sent[at] = at * 0x9E3779B9;
    sceSdSetTransIntrHandler(0, count, &heard);
    CHECK_EQ(sceSdVoiceTrans(0, WRITE, sent, 0x130000, sizeof sent), sizeof sent);
    CHECK_EQ(sceSdVoiceTransStatus(0, false), 0);
    CHECK(sceSdVoiceTrans(0, WRITE, sent, 0x8000, 64) < 0);
    CHECK_EQ(sceSdVoiceTransStatus(0, true), 1);
    CHECK(heard == 1 && subject_heard == 0);
    download(0x130000);
    CHECK(memcmp(sent, received, sizeof sent) == 0);
    sceSdVoiceTrans(0, WRITE | THROUGH_PORT, sent + 8, 0x130000, 32);
    download(0x130000);
    CHECK(received[7] == sent[15] && received[8] == sent[8]);
}

static void a_voice_interrupts_at_the_watched_address(void) {
    heard = 0;
    sceSdSetSpu2IntrHandler(count, &heard);
    /* 480 blocks of silence, at four times 48 kHz, last 70 ms. */
    sceSdSetAddr(IRQA | 1, 0x40000 + 480 * 16);
    sceSdSetCoreAttr(IRQ_ENABLE | 1, true);
    key_on(0, 5, 0x40000, 0x3FFF);
    DelayThread(69000);
    CHECK_EQ(heard, 0);
    DelayThread(2000);
    CHECK(heard == 1 && subject_heard == 2);
    CHECK_EQ(sceSdGetCoreAttr(IRQ_ENABLE | 1), false);
}

static void effects_claim_and_clear_their_work_area(void) {
    Effect effect;
    sceSdVoiceTrans(0, WRITE | THROUGH_PORT, sent, 0x200000 - 0xADE0 - 64, sizeof sent);
    CHECK_EQ(sceSdSetEffectAttr(1, &(Effect){.mode = HALL | CLEAR, .depth = {100, -100}, .delay = 5}), 0);
    CHECK_EQ(sceSdGetAddr(ESA | 1), 0x200000 - 0xADE0);
    download(0x200000 - 0xADE0 - 64);
    CHECK(received[15] == sent[15] && received[16] == 0);
    sceSdGetEffectAttr(1, &effect);
    CHECK(effect.core == 1 && effect.mode == HALL && effect.depth[1] == -100 && effect.delay == 0);
    CHECK(sceSdSetEffectAttr(1, &(Effect){.mode = 10}) < 0);
    heard = 0;
    CHECK_EQ(sceSdCleanEffectWorkArea(1, 0, HALL), 0);
    DelayThread(1000);
    CHECK_EQ(heard, 1);
}

static s32 supply(s32 channel, u32 *left, const void **buffer, u32 *size) {
    *buffer = sent;
    *size = --*left ? 1024 : 0;
    return 0;
}

static void block_transfers_are_paced_by_the_input(void) {
    u32 blocks = 10;
    heard = 0;
    sceSdBlockTrans(0, WRITE | SUPPLIED, sent, 1024, supply, &blocks);
    DelayThread(4 * 5333);
    CHECK_EQ(heard, 5);
    DelayThread(8 * 5333);
    CHECK(heard == 10 && sceSdBlockTransStatus(0, 0) == 0);
    /* The first block goes at once, and the second waits for its turn. */
    sceSdBlockTrans(0, WRITE_FROM | LOOP, sent, sizeof sent, sent + 512);
    CHECK_EQ(sceSdBlockTrans(0, STOP, NULL, 0), 1 << 24 | (u32)(sent + 768));
}

static void run(void) {
    start_at_full_volume();
    settings_reach_their_registers();
    batches_run_in_order_and_spread_over_voices();
    voice_transfers_take_time_and_tell_their_handler();
    a_voice_interrupts_at_the_watched_address();
    effects_claim_and_clear_their_work_area();
    block_transfers_are_paced_by_the_input();
}
