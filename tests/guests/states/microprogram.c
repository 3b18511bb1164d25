/* Both VUs wait in a microprogram for the EE, and VIF1 has an unpack and a second start behind VU1's. */
#include "midway.h"
#include "await_flag.vu.h"

enum { VBS0 = 1, VBS1 = 0x100 };

static u32 vpu_stat(void) {
    u32 status;
    __asm__ volatile("cfc2 %0, $29" : "=r"(status));
    return status;
}

int main(void) {
    upload_microprogram(DMA_VIF0, await_flag_code, sizeof await_flag_code);
    upload_microprogram(DMA_VIF1, await_flag_code, sizeof await_flag_code);
    SEND(DMA_VIF0, words(0, VIF_UNPACK(S_32, 1, 2), 9, VIF_MSCAL(0)));
    SEND(DMA_VIF1, words(VIF_MSCAL(0), VIF_FLUSHE, VIF_UNPACK(S_32, 1, 2), 7), words(VIF_MSCAL(0), 0, 0, 0));

    hold();
    CHECK_EQ(vpu_stat() & (VBS0 | VBS1), VBS0 | VBS1);
    VU0_DATA[0].w[0] = VU1_DATA[0].w[0] = 1;
    wait_for_vblank(), wait_for_vblank();
    CHECK_EQ(vpu_stat() & (VBS0 | VBS1), 0);
    CHECK_EQ(VU0_DATA[1].w[0], 1);
    CHECK_EQ(VU0_DATA[3].w[0], 9);
    CHECK_EQ(VU1_DATA[1].w[0], 2);
    CHECK_EQ(VU1_DATA[3].w[0], 7);
    return done();
}
