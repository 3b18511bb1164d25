/* An IOP module whose start function takes ten frames. */
#include "../irx/irx.h"

static void run(void) {
    DelayThread(170000);
    printf("started\n");
}
