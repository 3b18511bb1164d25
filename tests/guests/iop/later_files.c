/* An EE program that reads a file in the protocol of later libraries, with no image to say so. */
#include "later_files.h"

int main(void) {
    Quad text;
    CHECK_EQ(strcmp(later_introduce(), "...."), 0);
    s32 file = later_open("rom0:ROMVER");
    CHECK_EQ(later_ask(LATER_READ, (LaterRequest){.fields = {file, (u32)&text, 16}}), 16);
    CHECK_EQ(((char *)&text)[5], 'C');
    CHECK_EQ(later_ask(LATER_STATUS, with_path((LaterRequest){}, 1, "rom0:ROMVER")), 0);
    CHECK_EQ(later_results.details[1] & 0xF000, 0x2000);
    CHECK_EQ(later_results.details[3], 16);
    return 0;
}
