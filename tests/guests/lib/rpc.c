/* The EE's end of the SIF's commands and remote calls, one call at a time. */
#include "rpc.h"

enum { SIF_SUBADDR = 2, SIF_SMFLAG = 4 };
enum { SIF_READY = 0x10000, COMMANDS_READY = 0x20000, BOOT_ENDED = 0x40000 };
enum { SET_REGISTER = 0x80000001, INITIALISE, RESET, CALL_ENDED = 0x80000008, BIND, CALL, READ_DATA = 0x8000000C };
enum { INTERRUPT_THE_IOP = 0x44, BIND_ATTEMPTS = 60 };

typedef struct ALIGNED(16) {
    u32 sizes, destination, command, option;
    u32 words[24];
} Packet;

static volatile Packet incoming;
static u32 iop_packet_buffer;
static bool started;
static s32 answered;

/* A server is asking for some of the EE's memory. */
static void send_requested_data(void) {
    Packet end = {.sizes = 64, .command = CALL_ENDED, .words = {0, incoming.words[1], 0, incoming.words[3], READ_DATA}};
    SifTransfer data = {(void *)incoming.words[4], incoming.words[5], incoming.words[6], 0};
    iSifSetDma((SifTransfer[]){data, {&end, iop_packet_buffer, 64, INTERRUPT_THE_IOP}}, 2);
}

static s32 on_packet(s32 channel, void *argument) {
    if (incoming.sizes && incoming.command == READ_DATA) send_requested_data();
    if (incoming.sizes && (incoming.command == SET_REGISTER || incoming.command == CALL_ENDED)) iSignalSema(answered);
    incoming.sizes = 0;
    iSifSetDChain();
    return 0;
}

static void send(const SifTransfer *transfers, s32 count) {
    s32 id = SifSetDma(transfers, count);
    while (SifDmaStat(id) >= 0) {}
}

void send_to_iop(u32 destination, const void *source, u32 size) { send(&(SifTransfer){source, destination, size, 0}, 1); }

static void send_command(Packet *packet, u32 packet_size, const void *data, u32 data_size) {
    packet->sizes = packet_size | data_size << 8;
    SifTransfer transfers[] = {{data, packet->destination, data_size, 0}, {packet, iop_packet_buffer, packet_size, INTERRUPT_THE_IOP}};
    send(data_size ? transfers : transfers + 1, data_size ? 2 : 1);
}

void rpc_start(void) {
    static bool listening;
    if (!listening) {
        listening = true;
        answered = new_semaphore(0);
        AddDmacHandler(DMAC_SIF0, on_packet, 0, NULL);
        EnableDmac(DMAC_SIF0);
        SifSetDChain();
    }
    while (!(SifGetReg(SIF_SMFLAG) & COMMANDS_READY)) {}
    iop_packet_buffer = SifGetReg(SIF_SUBADDR);
    send_command(&(Packet){.command = INITIALISE, .option = 0, .words = {(u32)&incoming}}, 20, NULL, 0);
    send_command(&(Packet){.command = INITIALISE, .option = 1}, 16, NULL, 0);
    WaitSema(answered);
    started = true;
}

void reset_iop(void) { reset_iop_with(""); }

void reset_iop_with(const char *command) {
    Packet reset = {.command = RESET, .words = {strlen(command)}};
    strcpy((char *)&reset.words[2], command);
    if (!started) rpc_start();
    SifSetReg(SIF_SMFLAG, SIF_READY | COMMANDS_READY | BOOT_ENDED);
    send_command(&reset, 104, NULL, 0);
    while (!(SifGetReg(SIF_SMFLAG) & BOOT_ENDED)) {}
    rpc_start();
}

bool rpc_bind(RpcClient *client, u32 server_id) {
    if (!started) rpc_start();
    for (int attempt = 0; attempt < BIND_ATTEMPTS; attempt++) {
        Packet bind = {.command = BIND, .words = {0, (u32)&bind, 0, (u32)client, server_id}};
        send_command(&bind, 64, NULL, 0);
        WaitSema(answered);
        *client = (RpcClient){incoming.words[5], incoming.words[6]};
        if (client->server) return true;
        for (u32 start = cpu_cycles(); cpu_cycles() - start < 5000000;) {}
    }
    return false;
}

void rpc_call(RpcClient *client, u32 function, const void *request, u32 request_size, void *answer, u32 answer_size) {
    Packet call = {
        .command = CALL,
        .destination = request_size ? client->buffer : 0,
        .words = {0, (u32)&call, 0, (u32)client, function, request_size, (u32)answer, answer_size, true, client->server},
    };
    send_command(&call, 64, request, request_size);
    WaitSema(answered);
}
