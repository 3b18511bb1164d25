/* An MPEG-1 and MPEG-2 player for frame pictures, built as the console's players are: the IPU reads
 * every bit, and the EE does motion compensation with its 128-bit instructions. It decodes host:video.mpg into host:frames.yuv,
 * in display order, and runs each picture through the colour converter in mid-stream. */
#include "rpc.h"

#define IPU_CMD REG64(0x10002000)
#define IPU_CTRL REG32(0x10002010)
#define IPU_BP REG32(0x10002020)
#define IPU_TOP REG64(0x10002030)
enum { BCLR = 0 << 28, BDEC = 2 << 28, VDEC = 3 << 28, FDEC = 4 << 28, SETIQ = 5 << 28, CSC = 7 << 28 };
enum { INCREMENT, MACROBLOCK_TYPE, MOTION_CODE };
enum { CTRL_ERROR = 1 << 14, CTRL_START_CODE = 1 << 15, CTRL_MPEG1 = 1 << 23, CTRL_RESET = 1 << 30 };
enum { INTRA = 1, PATTERN = 2, BACKWARD = 4, FORWARD = 8, QUANTISER = 16 };
enum { I_PICTURE = 1, P_PICTURE, B_PICTURE };
enum { MOST_PIXELS = 640 * 448 };

static Quad stream[0xFFFF];
/* Planar. The older and the newer reference, and the picture being decoded. */
static u8 ALIGNED(16) pictures[3][MOST_PIXELS * 3 / 2];
static u8 *references[2] = {pictures[0], pictures[1]}, *current = pictures[2];
static s32 width, height, output;
static u32 picture_type, range_bits[2][2], settings = CTRL_MPEG1;
static bool frame_modes_only = true;

/* Of the last macroblock: by field, by direction, then across and down. */
static s32 vectors[2][2][2];
static u32 field_choices[2][2];

static void command(u32 word) {
    IPU_CMD = word;
    while ((s32)IPU_CTRL < 0) {}
}

/* Both registers have a busy bit above their data. */
static u32 when_ready(volatile u64 *answer) {
    s64 value;
    while ((value = *answer) < 0) {}
    return value;
}

static u32 peek(u32 count) { return when_ready(&IPU_TOP) >> (32 - count); }

static u32 bits(u32 count) {
    u32 value = peek(count);
    IPU_CMD = FDEC | count;
    when_ready(&IPU_CMD);
    return value;
}

static s32 symbol(u32 table) {
    IPU_CMD = VDEC | table << 26;
    return (s16)when_ready(&IPU_CMD);
}

static void receive(void *into, u32 quads) {
    DMA_FROM_IPU->madr = (u32)into;
    DMA_FROM_IPU->qwc = quads;
    DMA_FROM_IPU->chcr = CHCR_START;
}

/* Lends the IPU to `task`, then winds the DMA back over what the FIFO held. */
static void interrupt_stream(void (*task)(void)) {
    DMA_TO_IPU->chcr = 0;
    u32 pointer = IPU_BP, unread = (pointer >> 8 & 15) + (pointer >> 16 & 3);
    u32 address = DMA_TO_IPU->madr - 16 * unread, quads = DMA_TO_IPU->qwc + unread;
    command(BCLR);
    task();
    command(BCLR | (pointer & 127));
    dma_send(DMA_TO_IPU, (void *)address, quads);
}

static void set_default_matrices(void) {
    static u8 ALIGNED(16) weights[128] = {
        8,  16, 16, 19, 16, 19, 22, 22, 22, 22, 22, 22, 26, 24, 26, 27, 27, 27, 26, 26, 26, 26,
        27, 27, 27, 29, 29, 29, 34, 34, 34, 29, 29, 29, 27, 27, 29, 29, 32, 32, 34, 34, 37, 38,
        37, 35, 35, 34, 35, 38, 38, 40, 40, 40, 48, 48, 46, 46, 56, 56, 58, 69, 69, 83,
    };
    memset(weights + 64, 16, 64);
    dma_send(DMA_TO_IPU, weights, 8);
    command(SETIQ);
    command(SETIQ | 1 << 27);
}

/* Any 384 bytes will do as a macroblock, so this converts the picture's planes as they lie. */
static void convert_colours(void) {
    static u32 ALIGNED(16) pixels[MOST_PIXELS];
    for (s32 done = 0, count = width / 16; done < width * height / 256; done += count) {
        dma_send(DMA_TO_IPU, current + done * 384, count * 24);
        receive(pixels + done * 256, count * 64);
        command(CSC | count);
        dma_wait(DMA_FROM_IPU);
    }
    CHECK_EQ(pixels[width * height - 1] >> 24, 0x80);
}

static void read_vector(u32 field, u32 direction, bool by_field) {
    for (u32 axis = 0; axis < 2; axis++) {
        u32 extra = range_bits[direction][axis], halved = by_field && axis == 1;
        s32 change = symbol(MOTION_CODE), *vector = &vectors[field][direction][axis];
        if (change != 0 && extra != 0) {
            s32 size = (((change < 0 ? -change : change) - 1) << extra) + bits(extra) + 1;
            change = change < 0 ? -size : size;
        }
        s32 wrapped = (s32)((u32)((*vector >> halved) + change) << (27 - extra)) >> (27 - extra);
        *vector = wrapped * (1 << halved);
    }
}

static void read_vectors(u32 direction, bool by_field) {
    for (u32 field = 0; field <= by_field; field++) {
        if (by_field) field_choices[field][direction] = bits(1);
        read_vector(field, direction, by_field);
    }
    if (!by_field) memcpy(vectors[1][direction], vectors[0][direction], sizeof vectors[0][0]);
}

static u32 plane_offset(u32 plane, s32 address) {
    s32 column = address % (width / 16), row = address / (width / 16);
    if (plane == 0) return (row * width + column) * 16;
    return width * height * (3 + plane) / 4 + (row * width / 2 + column) * 8;
}

/* The macroblock's prediction, in the order of the IPU's samples. */
static s16 ALIGNED(16) predicted[384];

/* Adds 16 bytes from any address to the two sums. */
#define TAP(from)                                                                                  \
    "lq %[a], 0(" from "); lq %[b], 16(" from "); mtsab " from ", 0; qfsrv %[a], %[b], %[a]\n"     \
    "pextlb %[b], $0, %[a]; paddh %[left], %[left], %[b]; pextub %[b], $0, %[a]; paddh %[right], %[right], %[b]\n"

/* Writes each half of a row: the mean of four neighbours, which may be the same sample. */
static inline void interpolate_row(s16 *left_half, s16 *right_half, const u8 *from, s32 right, s32 below) {
    static const s16 ALIGNED(16) twos[8] = {2, 2, 2, 2, 2, 2, 2, 2};
    u64 sums[2], spare[2];
    __asm__ volatile("lq %[left], 0(%[twos]); por %[right], %[left], $0\n" TAP("%4") TAP("%5") TAP("%6") TAP("%7")
                     "psrlh %[left], %[left], 2; psrlh %[right], %[right], 2; sq %[left], 0(%9); sq %[right], 0(%10)"
                     : [left] "=&r"(sums[0]), [right] "=&r"(sums[1]), [a] "=&r"(spare[0]), [b] "=&r"(spare[1])
                     : "r"(from), "r"(from + right), "r"(from + below), "r"(from + right + below), [twos] "r"(twos),
                       "r"(left_half), "r"(right_half)
                     : "memory");
}

static void average_with(const s16 *other) {
    static const s16 ALIGNED(16) ones[8] = {1, 1, 1, 1, 1, 1, 1, 1};
    for (u32 at = 0; at < 384; at += 8) {
        u64 sum, term;
        __asm__ volatile("lq %0, 0(%2); lq %1, 0(%3); paddh %0, %0, %1; lq %1, 0(%4); paddh %0, %0, %1; psrlh %0, %0, 1; sq %0, 0(%2)"
                         : "=&r"(sum), "=&r"(term) : "r"(predicted + at), "r"(other + at), "r"(ones) : "memory");
    }
}

static void predict(s32 address, u32 direction, bool by_field, bool average) {
    static s16 ALIGNED(16) second[384], unwanted[8];
    const u8 *reference = references[picture_type == P_PICTURE || direction];
    for (u32 plane = 0; plane < 3; plane++) {
        s32 size = plane ? 8 : 16, line = plane ? width / 2 : width, stride = line << by_field;
        for (u32 field = 0; field <= by_field; field++) {
            s32 x = vectors[field][direction][0], y = vectors[field][direction][1] >> by_field;
            if (plane) x /= 2, y /= 2;
            s16 *to = (average ? second : predicted) + (plane ? 192 + 64 * plane : 0) + field * size;
            const u8 *from = reference + plane_offset(plane, address) + (y >> 1) * stride + (x >> 1);
            if (by_field) from += field_choices[field][direction] * line;
            for (s32 row = 0; row < size >> by_field; row++, to += size << by_field, from += stride)
                interpolate_row(to, plane ? unwanted : to + 8, from, x & 1, (y & 1) * stride);
        }
    }
    if (average) average_with(second);
}

/* Puts the sum of two macroblocks of samples in the picture, each held to a byte. */
static void store_sum(s32 address, const s16 *first, const s16 *second) {
    static const s16 ALIGNED(16) most[8] = {255, 255, 255, 255, 255, 255, 255, 255};
    for (u32 plane = 0; plane < 3; plane++) {
        s32 size = plane ? 8 : 16, line = plane ? width / 2 : width;
        u8 *to = current + plane_offset(plane, address);
        for (s32 row = 0; row < size; row++, to += line)
            for (s32 at = 0; at < size; at += 8, first += 8, second += 8) {
                u64 sum, term;
                __asm__ volatile("lq %0, 0(%2); lq %1, 0(%3); paddh %0, %0, %1; lq %1, 0(%4)\n"
                                 "pminh %0, %0, %1; pmaxh %0, %0, $0; ppacb %0, $0, %0; sd %0, 0(%5)"
                                 : "=&r"(sum), "=&r"(term) : "r"(first), "r"(second), "r"(most), "r"(to + at) : "memory");
            }
    }
}

static const s16 ALIGNED(16) nothing[384];

static void compensate(s32 address, u32 type, bool by_field) {
    if (picture_type == P_PICTURE && !(type & FORWARD)) memset(vectors, 0, sizeof vectors);
    if (picture_type == P_PICTURE || type & FORWARD) predict(address, 0, by_field, false);
    if (type & BACKWARD) predict(address, 1, by_field, type & FORWARD);
}

static void add_blocks(s32 address, bool intra, u32 options) {
    static s16 ALIGNED(16) samples[384];
    receive(samples, 48);
    command(BDEC | intra << 27 | options);
    CHECK(!(IPU_CTRL & CTRL_ERROR));
    dma_wait(DMA_FROM_IPU);
    store_sum(address, samples, intra ? nothing : predicted);
}

static s32 read_increment(void) {
    enum { STUFFING = 34, ESCAPE };
    s32 total = 0, part;
    while ((part = symbol(INCREMENT)) >= STUFFING) total += part == ESCAPE ? 33 : 0;
    return total + part;
}

static void decode_slice(u32 row) {
    u32 scale = bits(5), type = 0;
    while (bits(1)) bits(8);
    memset(vectors, 0, sizeof vectors);
    s32 address = row * (width / 16) + read_increment() - 1;
    for (bool follows_intra = false;; follows_intra = type & INTRA) {
        type = symbol(MACROBLOCK_TYPE);
        bool coded = type & (INTRA | PATTERN);
        bool moves_by_field = type & (FORWARD | BACKWARD) && !frame_modes_only && bits(2) == 1;
        bool coded_by_field = coded && !frame_modes_only && bits(1);
        if (type & QUANTISER) scale = bits(5);
        if (type & FORWARD) read_vectors(0, moves_by_field);
        if (type & BACKWARD) read_vectors(1, moves_by_field);
        if (type & INTRA) memset(vectors, 0, sizeof vectors);
        else compensate(address, type, moves_by_field);
        if (coded) add_blocks(address, type & INTRA, !follows_intra << 26 | coded_by_field << 25 | scale << 16);
        else store_sum(address, predicted, nothing);
        if (coded ? IPU_CTRL & CTRL_START_CODE : peek(23) == 0) return;
        for (s32 skipped = read_increment() - 1; address++, skipped > 0; skipped--) {
            type = picture_type == P_PICTURE ? 0 : type;
            compensate(address, type, false);
            store_sum(address, predicted, nothing);
        }
    }
}

static void read_sequence_header(void) {
    width = bits(12);
    height = bits(12);
    bits(8), bits(30);
    interrupt_stream(set_default_matrices);
    if (bits(1)) command(SETIQ);
    if (bits(1)) command(SETIQ | 1 << 27);
}

static void read_picture_header(void) {
    bits(10);
    picture_type = bits(3);
    bits(16);
    for (u32 direction = 0; direction + 1 < picture_type; direction++)
        range_bits[direction][0] = range_bits[direction][1] = bits(4) - 1;
    IPU_CTRL = settings | picture_type << 24;
}

static void read_picture_extension(void) {
    for (u32 at = 0; at < 4; at++) range_bits[at / 2][at % 2] = bits(4) - 1;
    settings = bits(2) << 16;
    bits(3);
    frame_modes_only = bits(1);
    bits(1);
    settings |= bits(3) << 20;
    IPU_CTRL = settings | picture_type << 24;
}

static void show(const u8 *picture) {
    if (output >= 0) file_write(output, picture, width * height * 3 / 2);
}

/* A B picture shows at once, and any other when the next reference has been decoded. */
static void finish_picture(void) {
    static bool has_reference;
    interrupt_stream(convert_colours);
    if (picture_type == B_PICTURE) return show(current);
    if (has_reference) show(references[1]);
    has_reference = true;
    u8 *spare = references[0];
    references[0] = references[1];
    references[1] = current;
    current = spare;
}

int main(void) {
    enum { PICTURE = 0, LAST_SLICE = 0xAF, SEQUENCE = 0xB3, EXTENSION = 0xB5, END = 0xB7, OF_PICTURE = 8 };
    s32 size = file_read(file_open("host:video.mpg", OPEN_READ), stream, sizeof stream - 64);
    memcpy((u8 *)stream + size, (u8[]){0, 0, 1, END}, 4);
    output = file_open("host:frames.yuv", OPEN_WRITE | OPEN_CREATE);
    IPU_CTRL = CTRL_RESET;
    dma_send(DMA_TO_IPU, stream, size / 16 + 3);
    for (u32 code = SEQUENCE; code != END;) {
        command(FDEC | (-IPU_BP & 7));
        while (peek(24) != 1) bits(8);
        bool was_slice = code != PICTURE && code <= LAST_SLICE;
        code = bits(32) & 0xFF;
        bool is_slice = code != PICTURE && code <= LAST_SLICE;
        if (was_slice && !is_slice) finish_picture();
        if (is_slice) decode_slice(code - 1);
        else if (code == PICTURE) read_picture_header();
        else if (code == SEQUENCE) read_sequence_header();
        else if (code == EXTENSION && bits(4) == OF_PICTURE) read_picture_extension();
    }
    show(references[1]);
    CHECK(INTC_STAT & 1 << INTC_IPU);
    return 0;
}
