/* What the guests of the kept states share. Each prints "begun", is saved in the middle of its
 * work, and prints "done" once it has checked the result. No check depends on timing. */
#pragma once

#include "../transfer/common.h"
#include "rpc.h"

/* Leaves the hardware as it stands for ten frames. */
static inline void hold(void) {
    printf("begun\n");
    for (int frame = 0; frame < 10; frame++) wait_for_vblank();
}

static inline int done(void) {
    printf("done\n");
    return 0;
}
