/* The integer-branch rule, on both units. The cases are in branch_rule.vu. */
#include "units.h"
#include "branch_rule.vu.h"

enum { EVERY_CASE = 0xFF };

int main(void) {
    LOAD_CODE(VU0_CODE, branch_rule_code);
    LOAD_CODE(VU1_CODE, branch_rule_code);

    __asm__ volatile("vcallms 0; vnop" ::: "memory");
    CHECK_EQ(VU0_DATA[0].w[0], EVERY_CASE);

    CTC2(VU_CMSAR1, 0);
    wait_for_vu1();
    CHECK_EQ(VU1_DATA[0].w[0], EVERY_CASE);
    return 0;
}
