/* Calls a function that its library lacks. */
#include "irx.h"

IMPORT(thsemap, 99, s32, missing, void)

static void run(void) { CHECK_EQ(missing(), -1); }
