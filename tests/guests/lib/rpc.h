/* Calls to the IOP's servers over the SIF. Each waits for its answer. */
#pragma once

#include "ps2.h"

typedef struct {
    u32 server, buffer;
} RpcClient;

/* Greets the IOP. rpc_bind does it on first use. */
void rpc_start(void);

/* Waits about a second for the server to appear. */
bool rpc_bind(RpcClient *client, u32 server_id);

/* Both buffers must be aligned to 16 bytes. */
void rpc_call(RpcClient *client, u32 function, const void *request, u32 request_size, void *answer, u32 answer_size);

/* Copies to the IOP's memory, from an address aligned to 16 bytes. */
void send_to_iop(u32 destination, const void *source, u32 size);

/* Restarts the IOP. Every client must bind again. */
void reset_iop(void);
/* The same, by a command such as "rom0:UDNL cdrom0:\\IOPRP300.IMG;1". */
void reset_iop_with(const char *command);

/* Returns the address in the IOP's memory, or 0. */
u32 iop_allocate(u32 size);

/* Each returns the module's id, or an error below 0. */
s32 load_module(const char *path);
s32 load_module_from_buffer(const void *image, u32 size);

enum { OPEN_READ = 1, OPEN_WRITE = 2, OPEN_APPEND = 0x100, OPEN_CREATE = 0x200, OPEN_TRUNCATE = 0x400 };
enum { FROM_START, FROM_CURRENT, FROM_END };
s32 file_open(const char *path, u32 flags);
s32 file_close(s32 file);
s32 file_read(s32 file, void *into, u32 size);
s32 file_write(s32 file, const void *from, u32 size);
s32 file_seek(s32 file, s32 offset, u32 whence);
s32 file_remove(const char *path);
s32 make_directory(const char *path);
