/* Clients of the firmware's servers for files, modules and the IOP's heap. */
#include "rpc.h"

enum { FILE_SERVER = 0x80000001, HEAP_SERVER = 0x80000003, MODULE_SERVER = 0x80000006 };
enum { OPEN, CLOSE, READ, WRITE, SEEK, REMOVE = 6, MAKE_DIRECTORY };
enum { LOAD_FROM_FILE = 0, LOAD_FROM_BUFFER = 6, ALLOCATE = 1 };

typedef union ALIGNED(16) {
    u32 words[128];
    char bytes[512];
} Request;

/* Binds every time, so that an IOP reset needs no thought. */
static s32 ask(u32 server, u32 function, const Request *request, u32 size) {
    RpcClient client;
    Quad answer;
    if (!rpc_bind(&client, server)) return -1;
    rpc_call(&client, function, request, size, &answer, 8);
    return answer.w[0];
}

u32 iop_allocate(u32 size) { return ask(HEAP_SERVER, ALLOCATE, &(Request){{size}}, 4); }

s32 load_module(const char *path) {
    Request request = {};
    strcpy(request.bytes + 8, path);
    return ask(MODULE_SERVER, LOAD_FROM_FILE, &request, sizeof request);
}

s32 load_module_from_buffer(const void *image, u32 size) {
    u32 address = iop_allocate(size);
    send_to_iop(address, image, size);
    return ask(MODULE_SERVER, LOAD_FROM_BUFFER, &(Request){{address}}, sizeof(Request));
}

s32 file_open(const char *path, u32 flags) {
    Request request = {{flags}};
    strcpy(request.bytes + 4, path);
    return ask(FILE_SERVER, OPEN, &request, 260);
}

static s32 ask_about(u32 function, const char *path) {
    Request request = {};
    strcpy(request.bytes, path);
    return ask(FILE_SERVER, function, &request, 256);
}

s32 file_remove(const char *path) { return ask_about(REMOVE, path); }

s32 make_directory(const char *path) { return ask_about(MAKE_DIRECTORY, path); }

s32 file_close(s32 file) { return ask(FILE_SERVER, CLOSE, &(Request){{file}}, 4); }

s32 file_seek(s32 file, s32 offset, u32 whence) { return ask(FILE_SERVER, SEEK, &(Request){{file, offset, whence}}, 12); }

s32 file_read(s32 file, void *into, u32 size) {
    /* DMA moves whole quadwords, so the bytes before and after them come apart from the rest. */
    struct ALIGNED(16) {
        u32 sizes[2];
        void *places[2];
        u8 bytes[2][16];
    } ends = {};
    s32 result = ask(FILE_SERVER, READ, &(Request){{file, (u32)into, size, (u32)&ends}}, 16);
    for (int end = 0; end < 2; end++) memcpy(ends.places[end], ends.bytes[end], ends.sizes[end]);
    return result;
}

s32 file_write(s32 file, const void *from, u32 size) {
    u32 unaligned = -(u32)from % 16 < size ? -(u32)from % 16 : size;
    Request request = {{file, (u32)from, size, unaligned}};
    memcpy(request.bytes + 16, from, unaligned);
    return ask(FILE_SERVER, WRITE, &request, 32);
}
