/* Imports a library that nothing exports. */
#include "irx.h"

IMPORT(nowhere, 4, void, missing, void)

static void run(void) { missing(); }
