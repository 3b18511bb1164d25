/* The EE's hardware registers. */
#pragma once

#define REG32(address) (*(volatile u32 *)(address))
#define REG64(address) (*(volatile u64 *)(address))
#define SCRATCHPAD ((void *)0x70000000)

#define TIMER_COUNT(timer) REG32(0x10000000 + (timer) * 0x800)
#define TIMER_MODE(timer) REG32(0x10000010 + (timer) * 0x800)
#define TIMER_COMPARE(timer) REG32(0x10000020 + (timer) * 0x800)

#define INTC_STAT REG32(0x1000F000)
#define INTC_MASK REG32(0x1000F010)
enum {
    INTC_GS, INTC_SBUS, INTC_VBLANK_START, INTC_VBLANK_END, INTC_VIF0, INTC_VIF1, INTC_VU0, INTC_VU1,
    INTC_IPU, INTC_TIMER0, INTC_TIMER1, INTC_TIMER2, INTC_TIMER3,
};

typedef volatile struct {
    ALIGNED(16) u32 chcr;
    ALIGNED(16) u32 madr;
    ALIGNED(16) u32 qwc;
    ALIGNED(16) u32 tadr;
    ALIGNED(16) u32 asr0;
    ALIGNED(16) u32 asr1;
    ALIGNED(128) u32 sadr;
} DmaChannel;

#define DMA_VIF0 ((DmaChannel *)0x10008000)
#define DMA_VIF1 ((DmaChannel *)0x10009000)
#define DMA_GIF ((DmaChannel *)0x1000A000)
#define DMA_FROM_IPU ((DmaChannel *)0x1000B000)
#define DMA_TO_IPU ((DmaChannel *)0x1000B400)
#define DMA_FROM_SPR ((DmaChannel *)0x1000D000)
#define DMA_TO_SPR ((DmaChannel *)0x1000D400)
enum {
    CHCR_FROM_MEMORY = 0x1, CHCR_CHAIN = 0x4, CHCR_INTERLEAVE = 0x8,
    CHCR_SEND_TAGS = 0x40, CHCR_TAG_INTERRUPTS = 0x80, CHCR_START = 0x100,
};
/* The channels' numbers in D_STAT and in the kernel's calls. */
enum {
    DMAC_VIF0, DMAC_VIF1, DMAC_GIF, DMAC_FROM_IPU, DMAC_TO_IPU, DMAC_SIF0, DMAC_SIF1, DMAC_SIF2,
    DMAC_FROM_SPR, DMAC_TO_SPR,
};

#define D_CTRL REG32(0x1000E000)
#define D_STAT REG32(0x1000E010)
#define D_PCR REG32(0x1000E020)
#define D_SQWC REG32(0x1000E030)
#define D_RBSR REG32(0x1000E040)
#define D_RBOR REG32(0x1000E050)
#define D_STADR REG32(0x1000E060)

#define GS_PMODE REG64(0x12000000)
#define GS_SMODE2 REG64(0x12000020)
#define GS_DISPFB1 REG64(0x12000070)
#define GS_DISPLAY1 REG64(0x12000080)
#define GS_DISPFB2 REG64(0x12000090)
#define GS_DISPLAY2 REG64(0x120000A0)
#define GS_BGCOLOR REG64(0x120000E0)
#define GS_CSR REG64(0x12001000)
#define GS_IMR REG64(0x12001010)
#define GS_BUSDIR REG64(0x12001040)
#define GS_SIGLBLID REG64(0x12001080)

/* Keeps the compiler from moving memory accesses past the start or the end of a transfer. */
static inline void barrier(void) { __asm__ volatile("sync" ::: "memory"); }

static inline void dma_wait(DmaChannel *channel) {
    while (channel->chcr & CHCR_START) {}
    barrier();
}

static inline void dma_send(DmaChannel *channel, const void *data, u32 quads) {
    barrier();
    channel->madr = (u32)data;
    channel->qwc = quads;
    channel->chcr = CHCR_START | CHCR_FROM_MEMORY;
}

static inline void dma_send_chain(DmaChannel *channel, const void *first_tag, u32 flags) {
    barrier();
    channel->tadr = (u32)first_tag;
    channel->qwc = 0;
    channel->chcr = CHCR_START | CHCR_CHAIN | CHCR_FROM_MEMORY | flags;
}

/* Polls, so it needs the kernel not to be taking this interrupt. */
static inline void wait_for_vblank(void) {
    INTC_STAT = 1 << INTC_VBLANK_START;
    while (!(INTC_STAT & 1 << INTC_VBLANK_START)) {}
}

static inline u32 cpu_cycles(void) {
    u32 count;
    __asm__ volatile("mfc0 %0, $9" : "=r"(count));
    return count;
}
