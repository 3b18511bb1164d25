/* Fills 344 million pixels with large triangles: shaded, filtered, depth-tested and blended. */
/* bench: plugin.software.threads=1 */
/* bench: plugin.software.simd=avx2 */
#include "gs.h"

int main(void) {
    set_up_screen();
    repeat_packet(add_mesh(packet, WIDTH, HEIGHT, 64), 10, 120);
    return 0;
}
