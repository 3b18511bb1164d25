/* Semaphores, event flags, message boxes and pools. */
#include "threads.h"

typedef struct Message {
    struct Message *next;
    u8 priority;
} Message;

IMPORT(thsemap, 4, s32, CreateSema, const u32 *plan)
IMPORT(thsemap, 5, s32, DeleteSema, s32 id)
IMPORT(thsemap, 6, s32, SignalSema, s32 id)
IMPORT(thsemap, 8, s32, WaitSema, s32 id)
IMPORT(thsemap, 9, s32, PollSema, s32 id)
IMPORT(thevent, 4, s32, CreateEventFlag, const u32 *plan)
IMPORT(thevent, 6, s32, SetEventFlag, s32 id, u32 bits)
IMPORT(thevent, 10, s32, WaitEventFlag, s32 id, u32 bits, u32 mode, u32 *result)
IMPORT(thevent, 11, s32, PollEventFlag, s32 id, u32 bits, u32 mode, u32 *result)
IMPORT(thmsgbx, 4, s32, CreateMbx, const u32 *plan)
IMPORT(thmsgbx, 6, s32, SendMbx, s32 id, Message *message)
IMPORT(thmsgbx, 8, s32, ReceiveMbx, Message **message, s32 id)
IMPORT(thmsgbx, 9, s32, PollMbx, Message **message, s32 id)
IMPORT(thfpool, 4, s32, CreateFpl, const u32 *plan)
IMPORT(thfpool, 6, s32, AllocateFpl, s32 id)
IMPORT(thfpool, 7, s32, pAllocateFpl, s32 id)
IMPORT(thfpool, 9, s32, FreeFpl, s32 id, s32 block)
IMPORT(thvpool, 4, s32, CreateVpl, const u32 *plan)
IMPORT(thvpool, 6, s32, AllocateVpl, s32 id, s32 size)
IMPORT(thvpool, 7, s32, pAllocateVpl, s32 id, s32 size)
IMPORT(thvpool, 9, s32, FreeVpl, s32 id, s32 block)
IMPORT(thvpool, 11, s32, ReferVplStatus, s32 id, s32 *status)

enum { BY_PRIORITY = 1, MESSAGES_BY_PRIORITY = 4, ALL = 0, ANY = 1, CLEAR = 0x10 };

static s32 object, result;

static void takes_the_semaphore(u32 digit) {
    result = WaitSema(object);
    note(digit);
}

static void semaphores_serve_in_the_order_asked_for(u32 attributes, u32 expected) {
    object = CreateSema((u32[]){attributes, 0, 0, 1});
    spawn(takes_the_semaphore, HIGHER, 1);
    spawn(takes_the_semaphore, HIGHER - 1, 2);
    CHECK_EQ(PollSema(object), -419);
    for (int turn = 0; turn < 3; turn++) CHECK_EQ(SignalSema(object), 0);
    CHECK_TRACE(expected);
    CHECK_EQ(SignalSema(object), -420);
    CHECK_EQ(PollSema(object), 0);
    spawn(takes_the_semaphore, HIGHER, 0);
    DeleteSema(object);
    CHECK_EQ(result, -425);
    CHECK_EQ(SignalSema(object), -408);
}

static void awaits_two_flags(void) { WaitEventFlag(object, 0x6, ALL | CLEAR, (u32 *)&result); }

static void a_flag_wakes_when_satisfied_and_clears_whole(void) {
    u32 bits = 99;
    object = CreateEventFlag((u32[]){0, 0, 0x10});
    CHECK_EQ(PollEventFlag(object, 0, ANY, &bits), -423);
    CHECK_EQ(PollEventFlag(object, 0x11, ALL, &bits), -421);
    CHECK_EQ(bits, 99);
    s32 thread = spawn(awaits_two_flags, HIGHER, 0);
    CHECK_EQ(PollEventFlag(object, 0x10, ANY, &bits), -422);
    SetEventFlag(object, 0x2);
    CHECK_EQ(status_of(thread).wait_id, object);
    SetEventFlag(object, 0x4);
    CHECK_EQ(result, 0x16);
    CHECK_EQ(PollEventFlag(object, -1, ANY, NULL), -421);
}

static void receives(void) { ReceiveMbx((Message **)&result, object); }

static void messages_form_a_ring_in_order_of_priority(void) {
    Message messages[] = {{.priority = 5}, {.priority = 2}, {.priority = 5}, {.priority = 3}}, *got;
    object = CreateMbx((u32[]){MESSAGES_BY_PRIORITY, 0});
    for (int index = 0; index < 4; index++) SendMbx(object, &messages[index]);
    CHECK_EQ(messages[2].next, &messages[1]);
    while (PollMbx(&got, object) == 0) note(got - messages);
    CHECK_TRACE(0x1302);
    spawn(receives, HIGHER, 0);
    SendMbx(object, &messages[3]);
    CHECK_EQ(result, &messages[3]);
    CHECK_EQ(PollMbx(&got, object), -424);
}

static void takes_a_fixed_block(void) { result = AllocateFpl(object); }

static void a_freed_fixed_block_goes_to_a_waiter(void) {
    object = CreateFpl((u32[]){0, 0, 10, 2});
    s32 first = pAllocateFpl(object);
    CHECK_EQ(pAllocateFpl(object) - first, 12);
    CHECK_EQ(pAllocateFpl(object), -400);
    spawn(takes_a_fixed_block, HIGHER, 0);
    CHECK_EQ(FreeFpl(object, first - 4), -426);
    FreeFpl(object, first);
    CHECK_EQ(result, first);
}

static void takes_a_large_block(void) { result = AllocateVpl(object, 400); }

static void variable_pools_have_the_consoles_overheads(void) {
    s32 status[8];
    object = CreateVpl((u32[]){0, 0, 512});
    s32 block = pAllocateVpl(object, 97);
    ReferVplStatus(object, status);
    CHECK_EQ(status[2], 512 - 40);
    CHECK_EQ(status[3], 512 - 40 - 104 - 8);
    CHECK_EQ(pAllocateVpl(object, 473), -427);
    CHECK_EQ(pAllocateVpl(object, -64), -400);
    result = 0;
    spawn(takes_a_large_block, HIGHER, 0);
    CHECK_EQ(result, 0);
    FreeVpl(object, block);
    CHECK(result > 0);
    ReferVplStatus(CreateVpl((u32[]){0, 0, 4 << 20}), status);
    CHECK_EQ(status[2], -4);
}

static void run(void) {
    semaphores_serve_in_the_order_asked_for(0, 0x12);
    semaphores_serve_in_the_order_asked_for(BY_PRIORITY, 0x21);
    a_flag_wakes_when_satisfied_and_clears_whole();
    messages_form_a_ring_in_order_of_priority();
    a_freed_fixed_block_goes_to_a_waiter();
    variable_pools_have_the_consoles_overheads();
}
