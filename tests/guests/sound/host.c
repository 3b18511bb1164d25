/* Loads the ROM's LIBSD, then the module named by the first argument, and ends with its result. */
#include "rpc.h"

enum { LOADER = 0x80000006, LOAD_MODULE = 0 };

int main(int count, char **arguments) {
    static struct ALIGNED(16) {
        s32 id, result;
        char path[252], arguments[252];
    } request;
    RpcClient loader;
    CHECK(count == 2 && load_module("rom0:LIBSD") >= 0 && rpc_bind(&loader, LOADER));
    strcpy(request.path, arguments[1]);
    rpc_call(&loader, LOAD_MODULE, &request, sizeof request, &request, 8);
    CHECK(request.id >= 0);
    return request.result;
}
