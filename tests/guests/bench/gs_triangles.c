/* Draws 6.5 million triangles of 8 pixels each: shaded, filtered, depth-tested and blended. */
/* bench: plugin.software.threads=1 */
/* bench: plugin.software.simd=avx2 */
#include "gs.h"

int main(void) {
    set_up_screen();
    repeat_packet(add_mesh(packet, WIDTH, HEIGHT, 4), 3, 60);
    return 0;
}
