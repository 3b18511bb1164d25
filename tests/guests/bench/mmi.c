/* Multimedia instructions: blending two pictures, and a filter with accumulating multiplies. */
/* bench without graphics */
/* bench: peer */
/* bench: ee.core=interpreter */
#include "ps2.h"

enum { QUADS = 4096, ROUNDS = 800 };

static Quad front[QUADS], back[QUADS];

/* back += (front - back) * alpha / 128, in each byte. */
static void blend(u32 alpha) {
    const Quad *from = front;
    Quad *to = back;
    __asm__ volatile(
        "pcpyld $8, %2, %2; pcpyh $8, $8\n"
        "1: lq $9, 0(%0); lq $10, 0(%1)\n"
        "pextlb $11, $0, $9; pextub $9, $0, $9; pextlb $12, $0, $10; pextub $10, $0, $10\n"
        "psubh $11, $11, $12; psubh $9, $9, $10\n"
        "pmulth $0, $11, $8; pmfhl.lh $11; pmulth $0, $9, $8; pmfhl.lh $9\n"
        "psrah $11, $11, 7; psrah $9, $9, 7; paddh $11, $11, $12; paddh $9, $9, $10\n"
        "ppacb $9, $9, $11; sq $9, 0(%1)\n"
        "addiu %0, 16; addiu %1, 16; bne %0, %3, 1b"
        : "+&r"(from), "+&r"(to)
        : "r"(alpha), "r"(front + QUADS)
        : "$8", "$9", "$10", "$11", "$12", "hi", "lo", "memory");
}

/* Two taps over 16-bit samples, the second one sample on. */
static void filter(void) {
    const Quad *from = back;
    Quad *to = front;
    __asm__ volatile(
        "mtsah $0, 1; lq $8, 0(%0); psrah $8, $8, 13\n"
        "1: lq $9, 0(%0); lq $10, 16(%0); qfsrv $10, $10, $9\n"
        "pmulth $0, $9, $8; pmaddh $0, $10, $8; pmfhl.sh $11\n"
        "pmaxh $12, $9, $10; pxor $11, $11, $10; paddsh $11, $11, $12; sq $11, 0(%1)\n"
        "addiu %0, 16; addiu %1, 16; bne %0, %2, 1b"
        : "+&r"(from), "+&r"(to)
        : "r"(back + QUADS - 1)
        : "$8", "$9", "$10", "$11", "$12", "hi", "lo", "memory");
}

int main(void) {
    for (u32 i = 0; i < QUADS * 4; i++) front[i / 4].w[i % 4] = (i + 1) * 2654435761u;
    u32 hash = 0;
    for (int round = 0; round < ROUNDS; round++) {
        blend(32 + round % 64);
        filter();
        hash = hash * 31 + front[round].w[0];
    }
    printf("%08x\n", hash);
    return 0;
}
