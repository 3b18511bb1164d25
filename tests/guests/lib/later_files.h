/* A client of the file server as later libraries have it: a call is accepted, and its result follows. */
#pragma once

#include "rpc.h"

enum { LATER_OPEN, LATER_CLOSE, LATER_READ, LATER_STATUS = 12, LATER_LONG_SEEK = 22, LATER_DEVICE_CONTROL };

typedef union ALIGNED(16) {
    struct {
        u32 semaphore, result_address, result_size, fields[0x204];
    };
    char bytes[0x820];
} LaterRequest;

static volatile struct ALIGNED(16) {
    u32 semaphore, function, address, size, result, details[0x104];
} later_results;

static RpcClient later_files;

/* Returns the server's version. */
static inline const char *later_introduce(void) {
    static Quad words;
    words = (Quad){{(u32)&later_results, (u32)&later_results}};
    CHECK(rpc_bind(&later_files, 0x80000001));
    rpc_call(&later_files, 0xFF, &words, 8, &words, 8);
    words.w[1] = 0;
    return (const char *)&words;
}

static inline void later_start(u32 function, LaterRequest *request) {
    Quad accepted;
    later_results.semaphore = 0;
    request->semaphore = 100 + function;
    rpc_call(&later_files, function, request, sizeof *request, &accepted, 4);
    CHECK_EQ(accepted.w[0], 1);
}

static inline s32 later_result(void) {
    while (!later_results.semaphore) {}
    barrier();
    CHECK_EQ(later_results.semaphore, 100 + later_results.function);
    return later_results.result;
}

static inline s32 later_ask(u32 function, LaterRequest request) {
    later_start(function, &request);
    return later_result();
}

/* A request of `words` numbers and then a path. */
static inline LaterRequest with_path(LaterRequest request, u32 words, const char *path) {
    strcpy(request.bytes + 12 + 4 * words, path);
    return request;
}

static inline s32 later_open(const char *path) {
    return later_ask(LATER_OPEN, with_path((LaterRequest){.fields = {OPEN_READ}}, 2, path));
}
