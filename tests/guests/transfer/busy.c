/* Keeps something under way in each part of the console for 60 frames, and checks it all as it goes.
 * It needs host:driver.irx, and host:ramp.bin, whose bytes are their offsets. What its checks expect
 * does not depend on timing; the hash that it prints does. */
#include "../../../demo/music_chip.h"
#include "../../../demo/pad.h"
#include "common.h"
#include "rpc.h"
#include "sum_and_kick.vu.h"

enum { ROUNDS = 60, TIMER_COUNTS_BUS_CYCLES = 0x80 };

static Instrument organ = {.harmonics = {60, 20}, .attack = 0x20, .fade = 0x7F, .release = 12};
static u8 stack[0x2000] ALIGNED(16), sector[2048] ALIGNED(16);
static s32 vblank, work_to_do, ramp, counting_device, disc;
static volatile u32 work_done, alarms;
static RpcClient adder;
static u32 timing;

static void note(u32 value) { timing = timing * 31 + value; }

static s32 on_vblank(s32 cause, void *argument) { return iSignalSema(vblank) & 0; }

static void on_alarm(s32 id, u16 time, void *argument) { alarms++; }

static void worker(void *argument) {
    for (u32 rounds = 1;; rounds++) {
        WaitSema(work_to_do);
        work_done = rounds;
    }
}

static void start(void) {
    vblank = new_semaphore(0), work_to_do = new_semaphore(0);
    StartThread(CreateThread(&(ThreadParameters){.entry = worker, .stack = stack, .stack_size = sizeof stack, .initial_priority = 1}), NULL);
    TIMER_MODE(0) = TIMER_COUNTS_BUS_CYCLES;
    pad_start();
    CHECK(load_module("host:driver.irx") > 0 && rpc_bind(&adder, 0xADD));
    ramp = file_open("host:ramp.bin", OPEN_READ);
    counting_device = file_open("count1:", OPEN_READ);
    disc = file_open("cdrom0:\\DATA.BIN;1", OPEN_READ);
    chip_start();
    chip_load(&organ);
    chip_play(0, &organ, (Note){.number = 69, .volume = 80});
    start_drawing();
    upload_microprogram(DMA_VIF1, sum_and_kick_code, sizeof sum_and_kick_code);
    AddIntcHandler(INTC_VBLANK_START, on_vblank, 0, NULL);
    EnableIntc(INTC_VBLANK_START);
}

static void use_the_ee(u32 round) {
    CHECK_EQ(alarms, round - 1);
    SetAlarm(40, on_alarm, NULL);
    SignalSema(work_to_do);
    CHECK_EQ(work_done, round);
    CHECK_EQ(++SCRATCH[5].w[0], round);
    CHECK_EQ(++VU0_DATA[5].w[0], round);
    note(TIMER_COUNT(0));
}

static void use_the_iop(u32 round) {
    Quad words = {{round, 30}};
    rpc_call(&adder, 4, &words, 8, &words, 4);
    CHECK_EQ(words.w[0], round + 30 + 4 + 8);
    u8 byte;
    CHECK(file_read(ramp, &byte, 1) == 1 && byte == round - 1);
    CHECK(file_read(counting_device, &byte, 1) == 1 && byte == round);
    if (disc >= 0) CHECK_EQ(file_read(disc, sector, sizeof sector), sizeof sector);
    note(cpu_cycles());
    note(pad_read().buttons);
}

static void draw_a_row(u32 round) {
    SEND(DMA_VIF1, words(0, 0, 0, VIF_UNPACK(V4_32, 4, 0)), gif_writes(3, true), PAINT(round - 1, 0, 64, round * 0x40301),
         words(0, 0, 0, VIF_UNPACK(V4_32, 1, 16)), (Quad){.f = {round}}, words(VIF_MSCAL(0), VIF_FLUSH, 0, 0));
    CHECK_EQ((s32)VU1_DATA[17].f[0], round * (round + 1) / 2);
}

int main(void) {
    start();
    for (u32 round = 1; round <= ROUNDS; round++) {
        use_the_ee(round);
        use_the_iop(round);
        draw_a_row(round);
        while (alarms < round) WaitSema(vblank);
        WaitSema(vblank);
    }
    CHECK_EQ(first_pixels().w[0], 0x40301);
    printf("done, with the timing %08x\n", timing);
    return 0;
}
