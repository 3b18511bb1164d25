/* An EE program that gets nowhere: it starts a transfer that cannot end, looks for a server that is
 * not there, and waits for ever. */
#include "rpc.h"

int main(void) {
    RpcClient client;
    load_module("host:driver.irx");
    DMA_FROM_IPU->qwc = 3;
    DMA_FROM_IPU->chcr = CHCR_START;
    rpc_bind(&client, 0x80000701);
    return WaitSema(new_semaphore(0));
}
