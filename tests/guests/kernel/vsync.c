/* The GS shows a new field a few lines after the INTC announces the vertical blank. */
#include "ps2.h"

enum { VSYNC_FLAG = 1 << 3, ODD_FIELD = 1 << 13, LINE_CYCLES = 18743 };

int main(void) {
    SetGsCrt(true, 2, false);
    wait_for_vblank();
    GS_CSR = VSYNC_FLAG;
    for (int field = 0; field < 2; field++) {
        while (!(GS_CSR & VSYNC_FLAG)) {}
        u64 before = GS_CSR & ODD_FIELD;
        GS_CSR = VSYNC_FLAG;
        wait_for_vblank();
        u32 blank = cpu_cycles();
        CHECK((GS_CSR & (VSYNC_FLAG | ODD_FIELD)) == before);
        while (!(GS_CSR & VSYNC_FLAG)) {}
        CHECK((cpu_cycles() - blank) / LINE_CYCLES == 3);
        CHECK((GS_CSR & ODD_FIELD) != before);
    }
    return 0;
}
