// Reads plain ISO images.

#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plugstation.h"

typedef struct {
    const PsHost *host;
    FILE *file;
} Iso;

static PsInstance create(const PsHost *host) {
    Iso *iso = calloc(1, sizeof *iso);
    if (!iso) {
        host->error(host, "out of memory");
        return NULL;
    }
    iso->host = host;
    return iso;
}

static void destroy(PsInstance instance) {
    Iso *iso = instance;
    if (iso->file) fclose(iso->file);
    free(iso);
}

static bool fail(Iso *iso) {
    iso->host->error(iso->host, strerror(errno));
    return false;
}

static bool cdvd_open(PsInstance instance, const char *path, PsDisc *disc) {
    Iso *iso = instance;
    if (iso->file) fclose(iso->file);
    iso->file = fopen(path, "rb");
    if (!iso->file || fseeko(iso->file, 0, SEEK_END)) return fail(iso);
    disc->medium = strcmp(iso->host->text(iso->host, "medium"), "cd") ? PS_MEDIUM_DVD : PS_MEDIUM_CD;
    disc->sectors = ftello(iso->file) / PS_SECTOR_BYTES;
    disc->track_count = 1;
    disc->tracks[0] = (PsTrack){.kind = PS_TRACK_MODE1, .start = 0, .sectors = disc->sectors};
    return true;
}

static bool cdvd_read(PsInstance instance, uint32_t first, uint32_t count, uint8_t *out) {
    Iso *iso = instance;
    size_t wanted = (size_t)count * PS_SECTOR_BYTES;
    if (fseeko(iso->file, (off_t)first * PS_SECTOR_BYTES, SEEK_SET)) return fail(iso);
    size_t got = fread(out, 1, wanted, iso->file);
    if (ferror(iso->file)) return fail(iso);
    memset(out + got, 0, wanted - got);
    return true;
}

static const PsCdvdTable cdvd_table = {.open = cdvd_open, .read = cdvd_read};

static const PsSetting settings[] = {
    {.key = "medium", .kind = PS_SETTING_CHOICE, .default_value = "dvd", .choices = "dvd\ncd",
     .description = "What the drive says that the disc is"},
    {0},
};

static const PsPlugin plugin = {
    .abi_version = PS_ABI_VERSION,
    .kind = PS_KIND_CDVD,
    .name = "@NAME@",
    .version = "0.1.0",
    .description = "Reads plain ISO images",
    .settings = settings,
    .tables = (const PsTable[]){{PS_CDVD_TABLE, &cdvd_table}, {0}},
    .create = create,
    .destroy = destroy,
};

PS_EXPORT(&plugin)
