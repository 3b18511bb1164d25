/* The pad in the first port, through the ROM's PADMAN. */
#pragma once

#include "ps2.h"

enum {
    PAD_SELECT = 1 << 0, PAD_L3 = 1 << 1, PAD_R3 = 1 << 2, PAD_START = 1 << 3,
    PAD_UP = 1 << 4, PAD_RIGHT = 1 << 5, PAD_DOWN = 1 << 6, PAD_LEFT = 1 << 7,
    PAD_L2 = 1 << 8, PAD_R2 = 1 << 9, PAD_L1 = 1 << 10, PAD_R1 = 1 << 11,
    PAD_TRIANGLE = 1 << 12, PAD_CIRCLE = 1 << 13, PAD_CROSS = 1 << 14, PAD_SQUARE = 1 << 15,
};

struct pad_state {
    /* A set bit is a pressed button. */
    u16 buttons;
    /* 0 is left or up, and 128 the centre. */
    u8 left_x, left_y, right_x, right_y;
};

/* Loads the drivers and opens the port. */
void pad_start(void);

/* The latest state, which is at rest until a pad is ready. Call it once a frame. */
struct pad_state pad_read(void);
