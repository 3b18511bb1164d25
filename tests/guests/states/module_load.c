/* Loads SLOW.IRX from the disc, which takes a seek to read and ten frames to start. */
#include "midway.h"

int main(void) {
    printf("begun\n");
    CHECK(load_module("cdrom0:\\SLOW.IRX;1") > 0);
    return done();
}
