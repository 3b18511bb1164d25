/* Counts frames until something outside tells it to end. Patches and PINE know the mailbox by its
 * address, and gdb knows the rest by name. */
#include "ps2.h"

#define MAILBOX ((volatile struct { u32 frames, first_word, exit_code; } *)0x200000)

volatile u32 total;

__attribute__((noipa)) void add(u32 amount) { total += amount; }

int main(void) {
    printf("started with %x\n", MAILBOX->first_word);
    while (!MAILBOX->exit_code) {
        wait_for_vblank();
        add(++MAILBOX->frames);
    }
    printf("total %u\n", total);
    return MAILBOX->exit_code;
}
