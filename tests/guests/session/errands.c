/* Does what its arguments say, as pairs of a verb and an operand, and prints each failure. The
 * operand @NAME stands for what host:NAME holds when its turn comes. */
#include "rpc.h"

static char text[256] ALIGNED(16), contents[256] ALIGNED(16);

static s32 read_text(const char *path, char *into) {
    s32 file = file_open(path, OPEN_READ);
    if (file < 0) return file;
    memset(into, 0, sizeof text);
    file_read(file, into, sizeof text - 1);
    return file_close(file);
}

static s32 write_text(const char *path, u32 flags) {
    s32 file = file_open(path, flags);
    if (file < 0) return file;
    s32 result = file_write(file, "guest", 5);
    file_close(file);
    return result;
}

static s32 print_file(const char *path) {
    s32 result = read_text(path, contents);
    return result < 0 ? result : printf("%s\n", contents);
}

static s32 wait(const char *digits) {
    u32 frames = 0;
    while (*digits) frames = frames * 10 + *digits++ - '0';
    while (frames--) wait_for_vblank();
    return 0;
}

/* Never pauses for long enough that the host would save a card by itself. */
static s32 keep_writing(const char *path) {
    for (u32 times = 0; write_text(path, OPEN_WRITE | OPEN_CREATE) >= 0; times++) {
        if (times == 0) printf("writing\n");
    }
    return -1;
}

static s32 perform(const char *verb, const char *operand) {
    if (!strcmp(verb, "say")) return printf("%s\n", operand);
    if (!strcmp(verb, "cat")) return print_file(operand);
    if (!strcmp(verb, "create")) return write_text(operand, OPEN_WRITE | OPEN_CREATE | OPEN_TRUNCATE);
    if (!strcmp(verb, "update")) return write_text(operand, OPEN_READ | OPEN_WRITE);
    if (!strcmp(verb, "rewrite")) return keep_writing(operand);
    if (!strcmp(verb, "remove")) return file_remove(operand);
    if (!strcmp(verb, "mkdir")) return make_directory(operand);
    if (!strcmp(verb, "load")) return load_module(operand);
    if (!strcmp(verb, "wait")) return wait(operand);
    if (!strcmp(verb, "exec")) return LoadExecPS2(operand, 2, (const char *[]){"say", "again"});
    return -1;
}

int main(int count, char **arguments) {
    for (int index = 1; index + 1 < count; index += 2) {
        const char *operand = arguments[index + 1];
        if (operand[0] == '@') {
            strcpy(contents, "host:");
            strcpy(contents + 5, operand + 1);
            CHECK_EQ(read_text(contents, text), 0);
            operand = text;
        }
        if (perform(arguments[index], operand) < 0) printf("cannot %s\n", arguments[index]);
    }
    return 0;
}
