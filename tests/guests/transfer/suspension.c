/* A microprogram that waits for the EE outlasts its budget, and goes on in emulated time. */
#include "common.h"
#include "await_flag.vu.h"

static bool vu1_is_running(void) {
    u32 status;
    __asm__ volatile("cfc2 %0, $29" : "=r"(status));
    return status & 0x100;
}

static void start_twice_with_an_unpack_between(u32 value) {
    VU1_DATA[0].w[0] = 0;
    SEND(DMA_VIF1, words(VIF_MSCAL(0), VIF_FLUSHE, VIF_UNPACK(S_32, 1, 2), value), words(VIF_MSCAL(0), 0, 0, 0));
}

int main(void) {
    upload_microprogram(DMA_VIF1, await_flag_code, sizeof await_flag_code);
    /* The first time VIF1 has run ahead of the program. The second time it is known to wait. */
    for (u32 round = 1; round <= 2; round++) {
        start_twice_with_an_unpack_between(round);
        CHECK_EQ(VU1_DATA[2].w[0], round - 1);
        CHECK(vu1_is_running());
        if (round == 2) CHECK(VIF1->stat & VIF_WAITS_FOR_VU);
        VU1_DATA[0].w[0] = 1;
        while (vu1_is_running()) {}
        CHECK_EQ(VU1_DATA[1].w[0], 2 * round);
        CHECK_EQ(VU1_DATA[3].w[0], round);
    }

    /* Resetting VIF1 and VU1 ends it all. */
    start_twice_with_an_unpack_between(9);
    VIF1->fbrst = FBRST_RESET;
    __asm__ volatile("ctc2 %0, $28" ::"r"(0x200));
    CHECK(!vu1_is_running());
    CHECK_EQ(VU1_DATA[2].w[0], 2);
    return 0;
}
