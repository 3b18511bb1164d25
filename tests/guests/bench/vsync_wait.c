/* Waits for 6,000 vertical blanks. At the console's speed, that takes a core divided by "times the console". */
/* bench without graphics */
#include "ps2.h"

int main(void) {
    for (int frame = 0; frame < 6000; frame++) wait_for_vblank();
    return 0;
}
