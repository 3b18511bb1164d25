/* A frame as heavy as a game's: 100,000 lit and textured triangles through VU1, 1.3 MB of texture
 * uploads, three blended layers over the whole screen, and two million instructions of integer and
 * float work on the EE meanwhile. */
/* bench: plugins.gs=null */
#include "tori.h"

enum { FRAMES = 240, TEXTURES = 4, LAYERS = 3, ACTORS = 2000, STEPS = 16 };

static struct {
    Quad *start, *end;
} textures[TEXTURES], layer;

static struct {
    float position[3], velocity[3];
    u32 mood;
} actors[ACTORS];
static u16 crowding[64][64];

/* Moves the actors, which bounce off the walls and turn away from crowds. */
static void simulate(void) {
    for (u32 index = 0; index < ACTORS; index++) {
        typeof(*actors) *actor = &actors[index];
        for (int axis = 0; axis < 3; axis++) {
            float next = actor->position[axis] + actor->velocity[axis] * 0.013f;
            if (next < 0 || next > 63) actor->velocity[axis] = -actor->velocity[axis];
            else actor->position[axis] = next;
        }
        u16 *cell = &crowding[(int)actor->position[0]][(int)actor->position[1]];
        actor->mood = actor->mood * 33 + ++*cell;
        if ((actor->mood >> 5 & 7) == 0) actor->velocity[actor->mood % 3] *= -1;
    }
}

static void add_next_texture(int torus) { add_direct(textures[torus % TEXTURES].start, textures[torus % TEXTURES].end); }

static void build_packets(void) {
    Quad *end = packet;
    for (u32 index = 0; index < TEXTURES; index++) {
        textures[index].start = end;
        textures[index].end = end = add_texture(add_upload(end, TEXTURE_BLOCK, PSM_T8, 8, TEXTURE_SIZE), PSM_T8);
    }
    layer.start = end;
    *end++ = gif_writes(2, true);
    *end++ = gs_write(AD_XYOFFSET, 0);
    *end++ = gs_write(AD_TEST, DEPTH_ALWAYS);
    layer.end = add_mesh(end, WIDTH, HEIGHT, 64);
}

int main(void) {
    set_up_screen();
    set_up_tori(PRIM_STRIP | PRIM_SMOOTH | PRIM_TEXTURED);
    build_packets();
    for (u32 index = 0; index < ACTORS * 3; index++) {
        actors[index / 3].position[index % 3] = random_bits() % 630 * 0.1f;
        actors[index / 3].velocity[index % 3] = random_bits() % 200 * 0.37f - 37;
    }
    for (int frame = 0; frame < FRAMES; frame++) {
        add_clear();
        add_tori(add_next_texture);
        for (int count = 0; count < LAYERS; count++) add_direct(layer.start, layer.end);
        send_chain();
        for (int step = 0; step < STEPS; step++) simulate();
        dma_wait(DMA_VIF1);
        wait_for_vblank();
    }
    printf("%x\n", actors[0].mood);
    return 0;
}
