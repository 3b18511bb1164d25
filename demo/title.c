#include "title.h"

#include "vector.h"

/* Letters are measured in radii of their bowls, with y up from a bowl's centre. */
#define UNIT 8.0
#define PEN_RADIUS 1.25
#define GAP 0.85
#define STEPS 40

/* A line from (x, y) to (a, b), or, with a radius, an arc about (x, y) from angle a to angle b. */
typedef struct {
    float x, y, a, b, radius;
} Stroke;

typedef struct {
    float width;
    int count;
    Stroke strokes[3];
} Letter;

#define BOWL {1, 0, 0, 1, 1}
#define LETTER_T {1.1, 3, {{0.2, 1.7, 0.2, -0.2}, {1, -0.2, 0.5, 0.76, 0.8}, {0.2, 1, 1.1, 1}}}

static const Letter name[] = {
    {2, 2, {BOWL, {0, 1, 0, -2}}},
    {0, 1, {{0, 2, 0, -1}}},
    {1.8, 3, {{0, 1, 0, -0.1}, {0.9, -0.1, 0.5, 1, 0.9}, {1.8, 1, 1.8, -1}}},
    {2, 3, {BOWL, {2, 1, 2, -1.1}, {1, -1.1, 0.6, 1, 1}}},
    {1.1, 2, {{0.55, 0.5, 0.07, 0.75, 0.5}, {0.55, -0.5, -0.43, 0.25, 0.5}}},
    LETTER_T,
    {2, 2, {BOWL, {2, 1, 2, -1}}},
    LETTER_T,
    {0, 2, {{0, 1, 0, -1}, {0, 1.8, 0, 1.9}}},
    {2, 1, {BOWL}},
    {1.8, 3, {{0, 1, 0, -1}, {0.9, 0.1, 0, 0.5, 0.9}, {1.8, 0.1, 1.8, -1}}},
};

static void stamp(u32 *pixels, float x, float y) {
    for (s32 row = y - 1; row <= (s32)y + 2; row++) {
        for (s32 column = x - 1; column <= (s32)x + 2; column++) {
            float distance = root(square(column - x) + square(row - y));
            u32 pixel = (s32)(128 * clamp(PEN_RADIUS + 0.5 - distance, 0, 1)) << 24 | 0xFFFFFF;
            if (pixel > pixels[row * TITLE_WIDTH + column]) pixels[row * TITLE_WIDTH + column] = pixel;
        }
    }
}

void title_paint(u32 *pixels) {
    for (int i = 0; i < TITLE_WIDTH * TITLE_HEIGHT; i++) pixels[i] = 0xFFFFFF;
    float left = 1;
    for (const Letter *letter = name; letter < name + COUNT_OF(name); left += letter++->width + GAP) {
        for (const Stroke *stroke = letter->strokes; stroke < letter->strokes + letter->count; stroke++) {
            for (int step = 0; step <= STEPS; step++) {
                float share = step * (1.0 / STEPS), angle = stroke->a + (stroke->b - stroke->a) * share;
                Vector start = vector(stroke->x, stroke->y, 0);
                Vector at = stroke->radius ? add_scaled(start, vector(cosine(angle), sine(angle), 0), stroke->radius)
                                           : mix(start, vector(stroke->a, stroke->b, 0), share);
                stamp(pixels, (left + at.x) * UNIT, TITLE_HEIGHT / 2 - at.y * UNIT);
            }
        }
    }
}
