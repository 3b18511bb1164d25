/* Starts itself again in place, then from its file, and prints the arguments of each life.
   Given three arguments, it loads itself for ever. */
#include "ps2.h"

void __start(void);

int main(int count, char **arguments) {
    for (int i = 0; i < count; i++) printf(i + 1 < count ? "%s " : "%s\n", arguments[i]);
    CHECK_EQ(new_semaphore(0), 0);
    /* The loader has greeted the IOP: its command buffer is known, and RPC is running. */
    CHECK(SifGetReg(2) && SifGetReg(0x80000000) == SifGetReg(2) && SifGetReg(0x80000002));
    if (count == 4) LoadExecPS2(arguments[0], 3, (const char **)arguments + 1);
    if (count == 1) ExecPS2(__start, NULL, 2, (const char *[]){arguments[0], "again"});
    if (count == 2) LoadExecPS2(arguments[0], 2, (const char *[]){"from", "file"});
    return 7;
}
