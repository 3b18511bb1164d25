/* How the EE starts, awaits and stops both units, and how VU0 reaches VU1. */
#include "units.h"
#include "control.vu.h"

enum { HANDSHAKE = 0, PEEK = 2, BREAKPOINT = 4, ENDLESS = 6 };

static void call_vu0(u32 entry) {
    CTC2(VU_CMSAR0, entry);
    __asm__ volatile("vcallmsr $vi27" ::: "memory");
}

static bool bc2_taken(void) {
    u32 taken;
    __asm__ volatile(".set push; .set noreorder; bc2t 1f; li %0, 1; li %0, 0; 1: .set pop" : "=r"(taken));
    return taken;
}

static void an_interlocked_write_waits_for_the_m_bit_and_a_read_for_the_end(void) {
    u32 start = cpu_cycles();
    call_vu0(HANDSHAKE);
    CHECK(CFC2(VU_VPU_STAT) & VU0_BUSY);
    WRITE_CONTROL("ctc2.i", 1, 21);
    CHECK(cpu_cycles() - start >= 800);
    CHECK(CFC2(VU_VPU_STAT) & VU0_BUSY);
    CHECK_EQ(READ_CONTROL("cfc2.i", 2), 42);
    CHECK(cpu_cycles() - start >= 1600);
    CHECK_EQ(CFC2(VU_VPU_STAT), 0);
}

static void vu0_reads_and_writes_the_registers_of_vu1(void) {
    CTC2(1, 50);
    call_vu0(PEEK);
    __asm__ volatile("vnop");
    CTC2(VU_CMSAR1, HANDSHAKE);
    wait_for_vu1();
    call_vu0(PEEK);
    CHECK_EQ(READ_CONTROL("cfc2.i", 2), 100);
}

static void enabled_debug_bits_stop_a_unit_and_interrupt(void) {
    call_vu0(BREAKPOINT);
    CHECK_EQ(READ_CONTROL("cfc2.i", 2), 2);

    CTC2(VU_FBRST, VU0_D_ENABLE | VU1_T_ENABLE);
    call_vu0(BREAKPOINT);
    CHECK_EQ(READ_CONTROL("cfc2.i", 2), 1);
    CTC2(VU_CMSAR1, BREAKPOINT);
    wait_for_vu1();
    CHECK_EQ(CFC2(VU_VPU_STAT), VU0_D_STOP | VU1_T_STOP);
    const u32 both = 1 << INTC_VU0 | 1 << INTC_VU1;
    while ((INTC_STAT & both) != both) {}

    CTC2(VU_FBRST, VU1_RESET);
    call_vu0(BREAKPOINT);
    CHECK_EQ(READ_CONTROL("cfc2.i", VU_VPU_STAT), 0);
}

static void an_endless_program_stays_busy_until_it_is_broken(void) {
    CHECK(!bc2_taken());
    CTC2(VU_CMSAR1, ENDLESS);
    wait_for_vblank();
    CHECK_EQ(CFC2(VU_VPU_STAT), VU1_BUSY);
    CHECK(bc2_taken());
    CTC2(VU_FBRST, VU1_BREAK);
    CHECK_EQ(CFC2(VU_VPU_STAT), VU1_BROKEN);
}

int main(void) {
    LOAD_CODE(VU0_CODE, control_code);
    LOAD_CODE(VU1_CODE, control_code);
    an_interlocked_write_waits_for_the_m_bit_and_a_read_for_the_end();
    vu0_reads_and_writes_the_registers_of_vu1();
    enabled_debug_bits_stop_a_unit_and_interrupt();
    an_endless_program_stays_busy_until_it_is_broken();
    return 0;
}
