/* Prints a line by each route, makes a call that does not exist, and ends with its last thread. */
#include "rpc.h"

static s32 socket;
static volatile bool sent;
static const struct {
    u16 length, reserved, protocol;
    u8 source, destination;
    u32 padding;
    char text[12];
} packet = {24, 0, 0x210, 'E', 'H', 0, "deci2 ttyp.\n"};

/* Sends in two parts, as the link may ask. */
static void on_event(s32 event) {
    static u32 offset;
    if (event == 3) offset += Deci2Call(-6, (u32[]){socket, (u32)&packet + offset, 12});
    if (event == 4) sent = true;
}

static s32 forget_to_listen(s32 channel, void *argument) {
    REG32(0x1000C000) = 0;
    return 0;
}

int main(void) {
    printf("serial\n");
    Deci2Call(0x10, (u32[3]){(u32) "kputs\n"});
    socket = Deci2Call(1, (u32[]){0x210, 0, (u32)on_event});
    Deci2Call(3, (u32[3]){socket, 'H'});
    while (!sent) Deci2Call(4, (u32[3]){socket});
    /* Under a host: loader, SIF0 goes on whatever the program's handlers leave undone. */
    rpc_start();
    AddDmacHandler(DMAC_SIF0, forget_to_listen, -1, NULL);
    file_write(1, "a line on descriptor 1, longer than a quadword\n", 47);
    printf("%d\n", kernel_call(0, 0, 0, 0x7D));
    return ExitDeleteThread();
}
