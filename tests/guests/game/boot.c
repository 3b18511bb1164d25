/* The program that the test disc boots. Like a game's first stage, it restarts the IOP with the
 * disc's image, looks at the disc, and hands over to the game itself. */
#include "later_files.h"

enum { DISC_TYPE = 0x431F, SEEK_TO = 0x4383 };

static s32 control_drive(u32 command, u32 argument) {
    LaterRequest request = with_path((LaterRequest){}, 0, "cdrom0:");
    request.fields[0x100] = argument;
    memcpy(&request.fields[0x200], (u32[]){command, 4, 0x1234560, 4}, 16);
    return later_ask(LATER_DEVICE_CONTROL, request);
}

int main(int count, char **arguments) {
    static u8 ALIGNED(64) music[0x8000];
    reset_iop_with("rom0:UDNL cdrom0:\\MODULES\\IOPRP.IMG;1");
    printf("%s has files of release %s\n", arguments[0], later_introduce());

    CHECK_EQ(control_drive(DISC_TYPE, 0), 0);
    CHECK(later_results.details[0] == 0x1234560 && later_results.details[1] == 4);
    printf("disc %02x\n", later_results.details[2]);
    CHECK_EQ(control_drive(SEEK_TO, 16), 0);
    CHECK_EQ(control_drive(0x4000, 0), -5);

    CHECK_EQ(later_ask(LATER_STATUS, with_path((LaterRequest){}, 1, "cdrom0:\\MUSIC.PCM;1  ")), 0);
    CHECK_EQ(later_results.details[1], 0x2000 | 0555);
    s32 file = later_open("cdrom0:\\MUSIC.PCM;1");
    CHECK_EQ(later_ask(LATER_LONG_SEEK, (LaterRequest){.fields = {file, 2, 0, FROM_START}}), 2);
    CHECK_EQ(later_results.details[0], 0);

    /* The EE goes on while the drive works. */
    later_start(LATER_READ, &(LaterRequest){.fields = {file, (u32)music, sizeof music}});
    CHECK_EQ(later_results.semaphore, 0);
    CHECK_EQ(later_result(), sizeof music);
    CHECK_EQ(*(s16 *)music, 32);

    /* A disc's I/O manager has 32 descriptors. */
    while (later_open("rom0:ROMVER") >= 0) file++;
    while (later_open("cdrom0:SYSTEM.CNF") >= 0) file++;
    CHECK_EQ(file, 31);

    *(volatile u32 *)0x1000000 = 1;
    return LoadExecPS2("cdrom0:\\GAME.ELF;1", 1, (const char *[]){"-title"});
}
