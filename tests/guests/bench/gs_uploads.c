/* Uploads 9,600 textures of 256 by 256 texels, 1.2 GB in four formats, and draws a little with each. */
#include "gs.h"

int main(void) {
    static const struct {
        u32 format, bits;
    } textures[] = {{PSM_CT32, 32}, {PSM_CT16, 16}, {PSM_T8, 8}, {PSM_T4, 4}};
    set_up_screen();
    Quad *end = packet;
    for (u32 i = 0; i < COUNT_OF(textures); i++) {
        end = add_upload(end, TEXTURE_BLOCK, textures[i].format, textures[i].bits, TEXTURE_SIZE);
        end = add_mesh(add_texture(end, textures[i].format), 32, 32, 32);
    }
    repeat_packet(end, 10, 240);
    return 0;
}
