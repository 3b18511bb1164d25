/* The built-in demo. To rebuild the ELF that the binary includes:
 *     cargo run -p plugstation-tools -- guest $(find demo -name '*.c' | sort) -o demo/demo.elf
 */
#include "renderer.h"
#include "scene.h"

int main(void) {
    renderer_start();
    scene_start();
    Moment moment = {.distance = 7.2, .height = 1.9};
    for (;;) {
        scene_draw(&moment);
        moment.seconds += 1.0 / 60;
    }
}
