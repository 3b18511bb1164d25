/* Scalar floats: particles that are pulled to a point, bounce off a floor and are projected. */
/* bench without graphics */
/* bench: peer */
/* bench: ee.core=interpreter */
/* bench: floats.fpu=fast */
#include "ps2.h"

enum { PARTICLES = 1024, STEPS = 1500 };

typedef struct {
    float x, y, z;
} Vector;

static Vector positions[PARTICLES], velocities[PARTICLES];
static int screen[PARTICLES][2];
float camera[3][4] = {
    {0.83f, 0.11f, -0.55f, 1.3f},
    {-0.21f, 0.97f, -0.12f, -2.1f},
    {0.52f, 0.21f, 0.83f, 310.7f},
};

/* Debian's assembler puts sqrt.s's operand in the wrong field for the R5900; rsqrt.s is right. */
static float over_root(float dividend, float value) {
    __asm__("rsqrt.s %0, %1, %2" : "=f"(value) : "f"(dividend), "f"(value));
    return value;
}

static float transform(const float *row, Vector v) {
    return row[0] * v.x + row[1] * v.y + row[2] * v.z + row[3];
}

static void step(int i) {
    Vector p = positions[i], v = velocities[i];
    float pull = over_root(0.031f, p.x * p.x + p.y * p.y + p.z * p.z + 0.7f);
    v = (Vector){v.x - p.x * pull, v.y - p.y * pull, v.z - p.z * pull};
    p = (Vector){p.x + v.x * 0.37f, p.y + v.y * 0.37f, p.z + v.z * 0.37f};
    if (p.y < -20.3f && v.y < 0.0f) v.y *= -0.9f;
    positions[i] = p;
    velocities[i] = v;
    float scale = 1.0f / transform(camera[2], p);
    screen[i][0] = transform(camera[0], p) * scale * 511.3f;
    screen[i][1] = transform(camera[1], p) * scale * 447.1f;
}

int main(void) {
    for (int i = 0; i < PARTICLES; i++) {
        positions[i] = (Vector){i % 37 * 1.7f - 30.1f, i % 23 * 2.3f + 0.9f, i % 41 * 1.3f - 25.7f};
        velocities[i] = (Vector){i % 7 * 0.11f + 0.13f, i % 5 * 0.07f, i % 11 * -0.09f - 0.21f};
    }
    u32 hash = 0;
    for (int round = 0; round < STEPS; round++) {
        for (int i = 0; i < PARTICLES; i++) step(i);
        hash = hash * 31 + screen[round % PARTICLES][0] + screen[round % PARTICLES][1];
    }
    printf("%08x\n", hash);
    return 0;
}
