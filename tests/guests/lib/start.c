/* The entry point, the kernel's calls and the count of failed checks. */
#define KERNEL_CALL(number, name, ...) \
    s32 name(__VA_ARGS__);             \
    __asm__(".pushsection .text." #name ", \"ax\"\n.globl " #name "\n" #name ":\nli $3, " #number "\nsyscall\njr $31\n.popsection");
#include "ps2.h"

__asm__(".pushsection .text\n"
        ".globl kernel_call\n"
        "kernel_call: move $3, $7; syscall; jr $31\n"
        /* SetupThread with a 256 KiB stack at the top of memory. The loader has cleared .bss. */
        ".globl __start\n"
        "__start: li $4, 0; li $5, -1; li $6, 0x40000; la $7, program_arguments; li $8, 0\n"
        "li $3, 0x3C; syscall; move $sp, $2; j run_main\n"
        ".popsection");

struct {
    int count;
    char *pointers[16];
    char text[256];
} program_arguments;

int main(int count, char **arguments);

static int failed_checks;

void run_main(void) {
    int code = main(program_arguments.count, program_arguments.pointers);
    Exit(code + failed_checks);
}

void check_equal(s64 actual, s64 expected, const char *what, const char *file, int line) {
    if (actual != expected) {
        printf("%s:%d: %s is 0x%llx, not 0x%llx\n", file, line, what, actual, expected);
        failed_checks++;
    }
}
