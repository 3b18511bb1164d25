/* Branchy integer code of the kinds that games run: sorting, compression, a search tree, path
 * finding, a script interpreter and a checksum. It prints a hash, the same on the host. */
/* bench without graphics */
/* bench: ee.core=interpreter */
/* bench: native */
/* bench: peer */
#ifdef NATIVE
#include <stdio.h>
typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
#else
#include "ps2.h"
#endif

#define NOINLINE __attribute__((noinline))

enum { ROUNDS = 150, ITEMS = 4096, TEXT = 32768, SIDE = 96, SCRIPT = 256 };

static u32 seed = 1;

static NOINLINE u32 next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

static int items[ITEMS];

static NOINLINE void sort(int *first, int *last) {
    while (first < last) {
        int pivot = first[(last - first) / 2], *low = first, *high = last;
        while (low <= high) {
            while (*low < pivot) low++;
            while (*high > pivot) high--;
            if (low <= high) {
                int swapped = *low;
                *low++ = *high;
                *high-- = swapped;
            }
        }
        sort(first, high);
        first = low;
    }
}

static NOINLINE u32 sorting(void) {
    for (int i = 0; i < ITEMS; i++) items[i] = next_random();
    sort(items, items + ITEMS - 1);
    return items[ITEMS / 3];
}

static u8 text[TEXT + 32];
static u16 last_seen[4096];

/* The size that LZ77 would pack the text to. */
static NOINLINE u32 compression(void) {
    u32 size = 0;
    for (int at = 0; at < TEXT;) {
        u32 hash = (text[at] << 7 ^ text[at + 1] << 3 ^ text[at + 2]) % 4096;
        int match = last_seen[hash], length = 0;
        last_seen[hash] = at;
        while (match < at && length < 18 && text[match + length] == text[at + length]) length++;
        size += length < 3 ? 9 : 17;
        at += length < 3 ? 1 : length;
    }
    return size;
}

typedef struct Node {
    struct Node *left, *right;
    u32 key;
} Node;

static Node nodes[ITEMS];

static NOINLINE Node *insert(Node *tree, Node *node) {
    if (!tree) return node;
    if (node->key < tree->key) tree->left = insert(tree->left, node);
    else tree->right = insert(tree->right, node);
    return tree;
}

static NOINLINE u32 height(const Node *tree) {
    if (!tree) return 0;
    u32 left = height(tree->left), right = height(tree->right);
    return 1 + (left > right ? left : right);
}

static NOINLINE u32 search_tree(void) {
    Node *root = 0;
    for (int i = 0; i < ITEMS; i++) {
        nodes[i] = (Node){0, 0, next_random()};
        root = insert(root, &nodes[i]);
    }
    return height(root);
}

enum { OPEN = 0xFFFF, WALL = 0 };
static u16 distance[SIDE * SIDE], queue[SIDE * SIDE];

static NOINLINE u32 path_finding(void) {
    static const int steps[] = {1, -1, SIDE, -SIDE};
    for (int y = 1; y < SIDE - 1; y++)
        for (int x = 1; x < SIDE - 1; x++) distance[y * SIDE + x] = next_random() % 5 ? OPEN : WALL;
    u32 head = 0, tail = 1, total = 0;
    queue[0] = SIDE * SIDE / 2 + SIDE / 2;
    distance[queue[0]] = 1;
    while (head < tail) {
        int cell = queue[head++];
        total += distance[cell];
        for (int i = 0; i < 4; i++) {
            if (distance[cell + steps[i]] != OPEN) continue;
            distance[cell + steps[i]] = distance[cell] + 1;
            queue[tail++] = cell + steps[i];
        }
    }
    return total;
}

static u8 script[SCRIPT];

static NOINLINE u32 scripting(u32 value) {
    u32 variables[8] = {1, 2, 3, 4, 5, 6, 7, 8};
    for (u32 step = 0, at = 0; step < 40000; step++) {
        u32 code = script[at++ % SCRIPT], *variable = &variables[code >> 3 & 7];
        switch (code & 7) {
        case 0: value += *variable; break;
        case 1: value ^= *variable << 3; break;
        case 2: *variable = value; break;
        case 3: value = value * 33 + code; break;
        case 4: value -= value >> 5; break;
        case 5: at += value % 16 == 0; break;
        case 6: *variable += step; break;
        default: value |= *variable & 0x111; break;
        }
    }
    return value;
}

static u32 crc_table[256];

static NOINLINE u32 checksum(u32 crc) {
    for (int i = 0; i < TEXT; i++) crc = crc >> 8 ^ crc_table[(crc ^ text[i]) & 255];
    return crc;
}

int main(void) {
    for (int i = 0; i < TEXT; i++)
        text[i] = i > 64 && next_random() % 8 ? text[i - 1 - i / 16 % 61] : 'a' + next_random() % 26;
    for (int i = 0; i < SCRIPT; i++) script[i] = next_random();
    for (u32 i = 0; i < 256; i++) {
        crc_table[i] = i;
        for (int bit = 0; bit < 8; bit++) crc_table[i] = crc_table[i] >> 1 ^ (crc_table[i] & 1) * 0xEDB88320;
    }
    u32 hash = 0;
    for (int round = 0; round < ROUNDS; round++) {
        hash += sorting();
        hash += compression();
        hash += search_tree();
        hash += path_finding();
        hash = checksum(scripting(hash));
    }
    printf("%08x\n", hash);
    return 0;
}
