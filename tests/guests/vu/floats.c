/* The FPU and VU0's macro instructions give the console's bits, and the same bits as each other. */
#include "units.h"

static const u32 ONE = 0x3F800000, BELOW_TWO = 0x3FFFFFFF, THREE = 0x40400000, LARGEST = 0x7FFFFFFF;

/* Defines NAME(a, b), which checks that the two units agree and returns the result. */
#define OPERATION(name, fpu, vu0)                                                                 \
    static u32 name(u32 a, u32 b) {                                                               \
        u32 scalar;                                                                               \
        Quad vectors[2] = {{.w = {a, a, a, a}}, {.w = {b, b, b, b}}};                             \
        __asm__ volatile("mtc1 %1, $f1; mtc1 %2, $f2; " fpu "; mfc1 %0, $f3"                      \
                         : "=r"(scalar) : "r"(a), "r"(b) : "$f1", "$f2", "$f3");                  \
        __asm__ volatile("lqc2 $vf1, 0(%0); lqc2 $vf2, 16(%0); " vu0 "; sqc2 $vf3, 0(%0)"         \
                         : : "r"(vectors) : "memory");                                            \
        CHECK_EQ(vectors[0].w[3], scalar);                                                        \
        return scalar;                                                                            \
    }
/* Adds Q to zero in x, and rotates that into w. */
#define TAKE_Q "; vwaitq; vaddq.x $vf3x, $vf0x, $Q; vmr32.w $vf3w, $vf3w"

OPERATION(subtract, "sub.s $f3, $f1, $f2", "vsub.xyzw $vf3xyzw, $vf1xyzw, $vf2xyzw")
OPERATION(multiply, "mul.s $f3, $f1, $f2", "vmul.xyzw $vf3xyzw, $vf1xyzw, $vf2xyzw")
OPERATION(multiply_add, "mula.s $f1, $f1; madd.s $f3, $f1, $f2",
          "vmula.xyzw $ACCxyzw, $vf1xyzw, $vf1xyzw; vmadd.xyzw $vf3xyzw, $vf1xyzw, $vf2xyzw")
OPERATION(divide, "div.s $f3, $f1, $f2", "vdiv $Q, $vf1x, $vf2y" TAKE_Q)
OPERATION(divide_by_root, "rsqrt.s $f3, $f1, $f2", "vrsqrt $Q, $vf1x, $vf2y" TAKE_Q)
OPERATION(greater, "max.s $f3, $f1, $f2", "vmax.xyzw $vf3xyzw, $vf1xyzw, $vf2xyzw")

static u32 next_number(void) {
    static u32 state;
    state = state * 1664525 + 1013904223;
    /* Exponents from 112 to 143, so that sums interact and no quotient is zero. */
    return (state & 0x807FFFFF) | (112 + (state >> 23 & 31)) << 23;
}

int main(void) {
    CHECK_EQ(subtract(ONE, 0x33000000), ONE);
    CHECK_EQ(multiply(ONE, BELOW_TWO), BELOW_TWO - 1);
    CHECK_EQ(multiply(BELOW_TWO, ONE), BELOW_TWO);
    CHECK_EQ(divide(ONE, THREE), 0x3EAAAAAB);
    CHECK_EQ(divide_by_root(THREE, THREE), 0x3FDDB3D7);
    CHECK_EQ(greater(0, 5), 5);

    CTC2(VU_STATUS, 0);
    CHECK_EQ(multiply(LARGEST, THREE), LARGEST);
    CHECK_EQ(CFC2(VU_MAC), 0xF000);
    CHECK_EQ(subtract(ONE, ONE), 0);
    CHECK_EQ(CFC2(VU_STATUS), 0x241);

    u32 digest = 0;
    for (int round = 0; round < 5000; round++) {
        u32 a = next_number(), b = next_number();
        digest = digest * 31 + subtract(a, b) + multiply(a, b) + multiply_add(a, b) + greater(a, b);
        digest = digest * 31 + divide(a, b) + divide(ONE, b) + divide_by_root(ONE, b);
    }
    printf("%08x\n", digest);
    return 0;
}
