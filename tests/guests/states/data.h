/* DATA.BIN on the disc, each of whose words is its own index. */
#pragma once

enum { SECTOR_WORDS = 512, DATA_SECTORS = 256, DATA_WORDS = DATA_SECTORS * SECTOR_WORDS };

static u32 data[DATA_WORDS] ALIGNED(64);

static void check_data(void) {
    u32 wrong = 0;
    for (u32 index = 0; index < DATA_WORDS; index++) wrong += data[index] != index;
    CHECK_EQ(wrong, 0);
}
