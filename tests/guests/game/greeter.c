/* A module in the test disc's image for the IOP. */
#include "irx.h"

static void run(void) { printf("the image's own module runs\n"); }
