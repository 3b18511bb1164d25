/* The built-in demo. The left stick or the direction buttons move the eye around the knot, the
 * right stick or L1 and R1 move it in and out, cross changes the metal and start stops time.
 *
 * To rebuild the ELF that the binary includes:
 *     cargo run -p plugstation-tools -- guest $(find demo -name '*.c' | sort) -o demo/demo.elf
 */
#include "music.h"
#include "pad.h"
#include "renderer.h"
#include "scene.h"

#define FRAME_SECONDS (1.0 / 60)
#define DEAD_ZONE 0.15

/* How far a stick, or a pair of buttons that stands in for it, is pushed: from -1 to 1. */
static float axis(u8 stick, u16 buttons, u16 less, u16 more) {
    float tilt = (stick - 128) / 128.0;
    return buttons & less ? -1 : buttons & more ? 1 : absolute(tilt) > DEAD_ZONE ? tilt : 0;
}

static void steer(Moment *moment, struct pad_state pad) {
    moment->orbit -= 0.2 * FRAME_SECONDS * axis(pad.left_x, pad.buttons, PAD_LEFT, PAD_RIGHT);
    float rise = -2.5 * FRAME_SECONDS * axis(pad.left_y, pad.buttons, PAD_UP, PAD_DOWN);
    float retreat = 4 * FRAME_SECONDS * axis(pad.right_y, pad.buttons, PAD_R1, PAD_L1);
    moment->height = clamp(moment->height + rise, 1, 4.5);
    moment->distance = clamp(moment->distance + retreat, 4.5, 10);
}

int main(void) {
    Moment moment = {.distance = 7.6, .height = 1.9};
    renderer_start();
    scene_start();
    /* The picture comes first, since the drivers take a while to load. */
    scene_draw(&moment);
    pad_start();
    music_start();
    bool paused = false;
    for (u16 held = 0;;) {
        struct pad_state pad = pad_read();
        u16 pressed = pad.buttons & ~held;
        held = pad.buttons;
        paused ^= (pressed & PAD_START) != 0;
        moment.metal += (pressed & PAD_CROSS) != 0;
        steer(&moment, pad);
        if (!paused) moment.seconds += FRAME_SECONDS;
        music_frame();
        scene_draw(&moment);
    }
}
