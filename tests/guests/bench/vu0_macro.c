/* VU0 as a coprocessor: vertices are transformed, projected and lit. */
/* bench without graphics */
/* bench: peer */
/* bench: ee.core=interpreter */
/* bench: floats.vu0=fast */
#include "ps2.h"

enum { VERTICES = 1024, ROUNDS = 2000 };

typedef struct {
    Quad position, normal;
} Vertex;

static Vertex model[VERTICES], drawn[VERTICES];

/* A projection by columns, three lights' directions, and their colours. */
static const Quad constants[] = {
    {.f = {412.3f, -31.7f, 0.52f, 0.52f}}, {.f = {53.9f, 388.1f, 0.21f, 0.21f}},
    {.f = {-201.7f, 47.3f, 0.83f, 0.83f}}, {.f = {9173.1f, 8311.9f, 210.3f, 310.7f}},
    {.f = {0.57f, -0.31f, 0.11f, 0.0f}},   {.f = {0.59f, 0.83f, -0.67f, 0.0f}},
    {.f = {0.53f, 0.43f, 0.71f, 0.0f}},    {.f = {101.3f, 93.7f, 71.9f, 0.0f}},
    {.f = {23.1f, 41.3f, 87.7f, 0.0f}},    {.f = {51.7f, 13.9f, 19.3f, 0.0f}},
};

static void load_constants(void) {
    __asm__ volatile("lqc2 $vf1, 0(%0); lqc2 $vf2, 16(%0); lqc2 $vf3, 32(%0); lqc2 $vf4, 48(%0)\n"
                     "lqc2 $vf5, 64(%0); lqc2 $vf6, 80(%0); lqc2 $vf7, 96(%0)\n"
                     "lqc2 $vf8, 112(%0); lqc2 $vf9, 128(%0); lqc2 $vf10, 144(%0)"
                     :
                     : "r"(constants)
                     : "memory");
}

static void draw(const Vertex *from, Vertex *to) {
    __asm__ volatile(
        "lqc2 $vf11, 0(%0); lqc2 $vf12, 16(%0)\n"
        "vmulax.xyzw $ACC, $vf1, $vf11x; vmadday.xyzw $ACC, $vf2, $vf11y\n"
        "vmaddaz.xyzw $ACC, $vf3, $vf11z; vmaddw.xyzw $vf11, $vf4, $vf0w\n"
        "vdiv $Q, $vf0w, $vf11w\n"
        "vmulax.xyz $ACC, $vf5, $vf12x; vmadday.xyz $ACC, $vf6, $vf12y\n"
        "vmaddz.xyz $vf12, $vf7, $vf12z; vmaxx.xyz $vf12, $vf12, $vf0x\n"
        "vmulax.xyz $ACC, $vf8, $vf12x; vmadday.xyz $ACC, $vf9, $vf12y\n"
        "vmaddz.xyz $vf12, $vf10, $vf12z; vftoi0.xyzw $vf12, $vf12\n"
        "vwaitq; vmulq.xyz $vf11, $vf11, $Q; vftoi4.xyz $vf11, $vf11\n"
        "sqc2 $vf11, 0(%1); sqc2 $vf12, 16(%1)"
        :
        : "r"(from), "r"(to)
        : "memory");
}

int main(void) {
    for (int i = 0; i < VERTICES; i++) {
        model[i].position = (Quad){.f = {i % 37 * 1.7f - 30.1f, i % 23 * 2.3f + 0.9f, i % 41 * 1.3f - 25.7f, 1.0f}};
        model[i].normal = (Quad){.f = {i % 7 * 0.11f + 0.13f, i % 5 * 0.17f - 0.31f, i % 11 * 0.09f - 0.21f, 0.0f}};
    }
    u32 hash = 0;
    for (int round = 0; round < ROUNDS; round++) {
        load_constants();
        for (int i = 0; i < VERTICES; i++) draw(&model[i], &drawn[i]);
        hash = hash * 31 + drawn[round % VERTICES].position.w[0] + drawn[round % VERTICES].normal.w[1];
    }
    printf("%08x\n", hash);
    return 0;
}
