/* The DMAC's modes, tags and registers, on the scratchpad's channels and VIF0's. */
#include "common.h"

static Quad numbers[2048], received[16];

static void check_scratch(u32 first, const u32 *expected, u32 count) {
    for (u32 i = 0; i < count; i++) CHECK_EQ(SCRATCH[first + i].w[0], expected[i]);
}

static void chain_to_scratch(const Quad *chain, u32 flags) {
    DMA_TO_SPR->sadr = 0;
    dma_send_chain(DMA_TO_SPR, chain, flags);
    dma_wait(DMA_TO_SPR);
}

static void tags_gather_data_in_order(void) {
    static Quad chain[8];
    chain[0] = dma_tag(TAG_CNT, 1, 0, 0, 0), chain[1] = all(100);
    chain[2] = dma_tag(TAG_REF, 2, &numbers[7], 0, 0);
    chain[3] = dma_tag(TAG_NEXT, 1, &chain[6], 0, 0), chain[4] = all(101);
    chain[6] = dma_tag(TAG_REFE, 1, &numbers[3], 0, 0);
    chain_to_scratch(chain, 0);
    check_scratch(0, (u32[]){100, 7, 8, 101, 3}, 5);
    CHECK_EQ(DMA_TO_SPR->tadr, (u32)&chain[7]);
    CHECK_EQ(DMA_TO_SPR->madr, (u32)&numbers[4]);
}

static void calls_nest_two_deep_and_tags_carry_commands(void) {
    static Quad outer[4], middle[2], inner[2];
    outer[0] = dma_tag(TAG_CALL, 1, middle, 0, VIF_UNPACK(V4_32, 1, 0)), outer[1] = all(1);
    middle[0] = dma_tag(TAG_CALL, 0, inner, 0, 0);
    inner[0] = dma_tag(TAG_RET, 1, 0, VIF_MARK(5), VIF_UNPACK(V4_32, 1, 1)), inner[1] = all(2);
    middle[1] = dma_tag(TAG_RET, 0, 0, VIF_UNPACK(S_32, 1, 2), 3);
    outer[2] = dma_tag(TAG_RET, 0, 0, VIF_UNPACK(S_32, 1, 3), 4);
    dma_send_chain(DMA_VIF0, outer, CHCR_SEND_TAGS);
    dma_wait(DMA_VIF0);
    for (u32 i = 0; i < 4; i++) CHECK_EQ(VU0_DATA[i].w[3], i + 1);
    CHECK_EQ(DMA_VIF0->asr0, (u32)&outer[2]);
    CHECK_EQ(DMA_VIF0->asr1, (u32)&middle[1]);
    CHECK_EQ(DMA_VIF0->chcr >> 4 & 3, 0);
}

static void a_tags_interrupt_bit_ends_the_chain_only_when_enabled(void) {
    Quad chain[] = {dma_tag(8 | TAG_REF, 1, numbers, 0, 0), dma_tag(TAG_END, 0, 0, 0, 0)};
    chain_to_scratch(chain, CHCR_TAG_INTERRUPTS);
    CHECK_EQ(DMA_TO_SPR->chcr >> 28, 8 | TAG_REF);
    chain_to_scratch(chain, 0);
    CHECK_EQ(DMA_TO_SPR->chcr >> 28, TAG_END);
    CHECK_EQ(DMA_TO_SPR->tadr, (u32)&chain[1]);
}

static void a_chain_with_data_left_resumes_under_the_tag_in_chcr(void) {
    Quad rest = dma_tag(TAG_REFE, 1, &numbers[9], 0, 0);
    for (u32 tag = TAG_REFE; tag <= TAG_REF; tag += TAG_REF) {
        barrier();
        DMA_TO_SPR->sadr = 0, DMA_TO_SPR->madr = (u32)numbers, DMA_TO_SPR->qwc = 2, DMA_TO_SPR->tadr = (u32)&rest;
        DMA_TO_SPR->chcr = tag << 28 | CHCR_START | CHCR_CHAIN;
        dma_wait(DMA_TO_SPR);
        CHECK_EQ(DMA_TO_SPR->sadr, tag == TAG_REFE ? 32 : 48);
    }
}

static void a_destination_chain_scatters_data(void) {
    SCRATCH[0] = dma_tag(TAG_CNT, 1, &received[5], 0, 0), SCRATCH[1] = all(55);
    SCRATCH[2] = dma_tag(TAG_END, 1, &received[2], 0, 0), SCRATCH[3] = all(22);
    DMA_FROM_SPR->sadr = 0;
    dma_send_chain(DMA_FROM_SPR, 0, 0);
    dma_wait(DMA_FROM_SPR);
    CHECK_EQ(received[5].w[1], 55);
    CHECK_EQ(received[2].w[1], 22);
}

static void interleaving_skips_after_every_block(void) {
    D_SQWC = 2 << 16 | 3;
    DMA_TO_SPR->sadr = 0, DMA_TO_SPR->madr = (u32)numbers, DMA_TO_SPR->qwc = 6;
    DMA_TO_SPR->chcr = CHCR_START | CHCR_INTERLEAVE;
    dma_wait(DMA_TO_SPR);
    check_scratch(0, (u32[]){0, 1, 5, 6, 10, 11}, 6);
    CHECK_EQ(DMA_TO_SPR->madr, (u32)&numbers[15]);
}

static void scratchpad_addresses_wrap_and_drop_their_other_bits(void) {
    DMA_TO_SPR->sadr = 0x5555FFF7;
    CHECK_EQ(DMA_TO_SPR->sadr, 0x3FF0);
    dma_send(DMA_TO_SPR, (void *)((u32)&numbers[40] | 1u << 31), 2);
    dma_wait(DMA_TO_SPR);
    CHECK_EQ(SCRATCH[1023].w[0], 40);
    CHECK_EQ(SCRATCH[0].w[0], 41);
    CHECK_EQ(DMA_TO_SPR->madr, (u32)&numbers[42]);
}

static bool cop0_condition(void) {
    u32 condition;
    __asm__ volatile(".set push; .set noreorder; bc0t 1f; li %0, 1; li %0, 0; 1: .set pop" : "=r"(condition));
    return condition;
}

static void the_cop0_condition_waits_for_the_chosen_channels(void) {
    D_STAT = 1 << DMAC_TO_SPR;
    D_PCR = 1 << DMAC_TO_SPR;
    CHECK(!cop0_condition());
    SEND(DMA_TO_SPR, all(0));
    CHECK(cop0_condition());
    D_PCR = 0;
}

static void a_transfer_takes_time_and_can_be_suspended(u32 cycles_per_quad) {
    u32 start = cpu_cycles();
    dma_send(DMA_TO_SPR, numbers, COUNT_OF(numbers));
    CHECK_EQ(running(DMA_TO_SPR), cycles_per_quad > 0);
    dma_wait(DMA_TO_SPR);
    CHECK_EQ((cpu_cycles() - start) / COUNT_OF(numbers), cycles_per_quad);

    REG32(0x1000F590) = 1 << 16;
    dma_send(DMA_TO_SPR, numbers, 8);
    work(1000);
    CHECK_EQ(DMA_TO_SPR->qwc, 8);
    REG32(0x1000F590) = 0;
    dma_wait(DMA_TO_SPR);
    CHECK_EQ(DMA_TO_SPR->qwc, 0);
}

static void a_transfer_set_up_too_early_does_not_cut_the_last_one_short(void) {
    DMA_TO_SPR->sadr = 0;
    dma_send(DMA_TO_SPR, numbers, 1000);
    dma_send(DMA_TO_SPR, &numbers[2000], 1);
    dma_wait(DMA_TO_SPR);
    check_scratch(999, (u32[]){999, 2000}, 2);
}

static void vu0s_code_memory_is_both_target_and_source(void) {
    volatile Quad *code = (Quad *)0x11000020, *scratch = SCRATCHPAD;
    scratch[0] = all(7);
    DMA_FROM_SPR->sadr = 0;
    dma_send(DMA_FROM_SPR, (void *)code, 1);
    dma_wait(DMA_FROM_SPR);
    CHECK_EQ(code->w[3], 7);
    DMA_TO_SPR->sadr = 16;
    dma_send(DMA_TO_SPR, (void *)code, 1);
    dma_wait(DMA_TO_SPR);
    CHECK_EQ(scratch[1].w[3], 7);
}

/* The argument is the cycles that a quadword should take. */
int main(int count, char **arguments) {
    for (u32 i = 0; i < COUNT_OF(numbers); i++) numbers[i] = all(i);
    tags_gather_data_in_order();
    calls_nest_two_deep_and_tags_carry_commands();
    a_tags_interrupt_bit_ends_the_chain_only_when_enabled();
    a_chain_with_data_left_resumes_under_the_tag_in_chcr();
    a_destination_chain_scatters_data();
    interleaving_skips_after_every_block();
    scratchpad_addresses_wrap_and_drop_their_other_bits();
    the_cop0_condition_waits_for_the_chosen_channels();
    vu0s_code_memory_is_both_target_and_source();
    a_transfer_takes_time_and_can_be_suspended(count > 1 ? arguments[1][0] - '0' : 2);
    a_transfer_set_up_too_early_does_not_cut_the_last_one_short();
    return 0;
}
