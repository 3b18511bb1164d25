/* The kernel's tables are in memory, where a program can find, replace and chain their entries. */
#include "ps2.h"

enum { PEEK = 0x5A, GET_MEMORY_SIZE = 0x7F, TIMER0_ROUTINE = 0x120 + INTC_TIMER0, TLB_LOAD = 2, BREAKPOINT = 9 };

static u32 peek_in_kernel_mode(const u32 *address) { return *address; }
static u32 peek(u32 address) { return kernel_call(address, 0, 0, PEEK); }

static u32 (*real_memory_size)(void);
static u32 half_memory_size(void) { return real_memory_size() / 2; }

static void system_calls_can_be_chained(void) {
    SetSyscall(PEEK, peek_in_kernel_mode);
    u32 table = peek(0x800002F0) << 16 | (peek(0x800002F8) & 0xFFFF);
    CHECK_EQ(peek(table + PEEK * 4), (u32)peek_in_kernel_mode);
    real_memory_size = (void *)peek(table + GET_MEMORY_SIZE * 4);
    SetSyscall(GET_MEMORY_SIZE, half_memory_size);
    CHECK_EQ(kernel_call(0, 0, 0, GET_MEMORY_SIZE), 16 << 20);
    CHECK_EQ(kernel_call(0, 0, 0, -GET_MEMORY_SIZE), 16 << 20);
}

static volatile u32 seen_by_routine;
static void timer_routine(void) { seen_by_routine = *(u32 *)0x800002F0; }

static void interrupt_routines_lie_past_the_table(void) {
    SetSyscall(TIMER0_ROUTINE, timer_routine);
    TIMER_COMPARE(0) = 100;
    TIMER_MODE(0) = 0x180;
    EnableIntc(INTC_TIMER0);
    while (!seen_by_routine) {}
    CHECK_EQ(seen_by_routine, peek(0x800002F0));
}

volatile u32 last_cause;
void skip_instruction(void);
__asm__(".pushsection .text\n"
        "skip_instruction: mfc0 $27, $13; lui $26, %hi(last_cause); sw $27, %lo(last_cause)($26)\n"
        "mfc0 $26, $14; addiu $26, 4; mtc0 $26, $14; sync.p; eret\n"
        ".popsection");

static void exceptions_reach_the_programs_handlers(void) {
    SetVCommonHandler(BREAKPOINT, skip_instruction);
    __asm__ volatile("break" ::: "memory");
    CHECK_EQ(last_cause >> 2 & 31, BREAKPOINT);

    SetVTLBRefillHandler(TLB_LOAD, skip_instruction);
    __asm__ volatile("lw $0, 0(%0)" : : "r"(0x40000000) : "memory");
    CHECK_EQ(last_cause >> 2 & 31, TLB_LOAD);

    REG32(0x1000004) = 1234;
    CHECK_EQ(SetTLBEntry(47, 0, 0x40000000, 0x1000000 >> 6 | 0x1F, 1), 47);
    CHECK_EQ(REG32(0x40000004), 1234);
    CHECK_EQ(REG32(0x21000004), 1234);
    CHECK_EQ(REG32(0x31000004), 1234);
}

int main(void) {
    system_calls_can_be_chained();
    interrupt_routines_lie_past_the_table();
    exceptions_reach_the_programs_handlers();
    return 0;
}
