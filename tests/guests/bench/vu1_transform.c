/* VU1 transforms, clips and lights 100,000 triangles a frame. */
/* bench without graphics */
/* bench: floats.vu1=fast */
/* bench: peer */
#include "tori.h"

int main(void) {
    set_up_screen();
    set_up_tori(PRIM_STRIP | PRIM_SMOOTH);
    for (int frame = 0; frame < 120; frame++) {
        add_clear();
        add_tori(0);
        send_chain();
        dma_wait(DMA_VIF1);
        wait_for_vblank();
    }
    return 0;
}
