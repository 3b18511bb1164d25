/* Vectors, rigid transforms and the few functions of a float that the demo needs. */
#pragma once

#include "ps2.h"

typedef struct {
    float x, y, z;
} Vector;

/* Where the three axes and the origin go. */
typedef struct {
    Vector x, y, z, origin;
} Transform;

static inline float minimum(float a, float b) {
    __asm__("min.s %0, %0, %1" : "+f"(a) : "f"(b));
    return a;
}

static inline float maximum(float a, float b) {
    __asm__("max.s %0, %0, %1" : "+f"(a) : "f"(b));
    return a;
}

static inline float clamp(float value, float low, float high) { return minimum(maximum(value, low), high); }
static inline float absolute(float value) { return __builtin_fabsf(value); }
static inline float square(float value) { return value * value; }

/* The assembler puts SQRT.S's operand where the R5900 does not look for it, so roots use RSQRT.S. */
static inline float over_root(float dividend, float value) {
    float result;
    __asm__("rsqrt.s %0, %1, %2" : "=f"(result) : "f"(dividend), "f"(value + 1e-12));
    return result;
}

static inline float root(float value) { return over_root(value, value); }

/* Rises from 0 to 1, without corners, as `value` goes from `start` to `end`. */
static inline float ramp(float start, float end, float value) {
    float t = clamp((value - start) * (1 / (end - start)), 0, 1);
    return t * t * (3 - 2 * t);
}

/* Angles are in turns. */
static inline float sine(float angle) {
    float half = 2 * (angle - (s32)(angle + (angle < 0 ? -0.5 : 0.5)));
    float squared = half * half;
    return half * (1 - squared) * (3.1397 + squared * (-1.9972 + squared * 0.4366));
}

static inline float cosine(float angle) { return sine(angle + 0.25); }

static inline Vector vector(float x, float y, float z) { return (Vector){x, y, z}; }
static inline Vector add(Vector a, Vector b) { return vector(a.x + b.x, a.y + b.y, a.z + b.z); }
static inline Vector subtract(Vector a, Vector b) { return vector(a.x - b.x, a.y - b.y, a.z - b.z); }
static inline Vector scale(Vector a, float factor) { return vector(a.x * factor, a.y * factor, a.z * factor); }
static inline Vector add_scaled(Vector a, Vector b, float factor) { return add(a, scale(b, factor)); }
static inline Vector mix(Vector a, Vector b, float share) { return add_scaled(a, subtract(b, a), share); }
static inline float dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline Vector normalize(Vector a) { return scale(a, over_root(1, dot(a, a))); }

static inline Vector cross(Vector a, Vector b) {
    return vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

/* A point on a level circle about the vertical axis. Angle 0 lies along z. */
static inline Vector around(float angle, float radius, float height) {
    return vector(sine(angle) * radius, height, cosine(angle) * radius);
}

static inline Vector turn(const Transform *t, Vector v) {
    return add_scaled(add_scaled(scale(t->x, v.x), t->y, v.y), t->z, v.z);
}

static inline Vector place(const Transform *t, Vector v) { return add(turn(t, v), t->origin); }

/* `inner`, and then `outer`. */
static inline Transform combine(const Transform *outer, Transform inner) {
    return (Transform){turn(outer, inner.x), turn(outer, inner.y), turn(outer, inner.z), place(outer, inner.origin)};
}

static inline Transform moved_to(Vector origin) { return (Transform){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, origin}; }

static inline Transform yawed(float angle, Vector origin) {
    return (Transform){around(angle + 0.25, 1, 0), {0, 1, 0}, around(angle, 1, 0), origin};
}

static inline Transform rolled(float angle) {
    return (Transform){{cosine(angle), sine(angle), 0}, {-sine(angle), cosine(angle), 0}, {0, 0, 1}, {0, 0, 0}};
}

/* From the world to a view with x to the right, y up and z ahead. */
static inline Transform looking_at(Vector eye, Vector target) {
    Vector ahead = normalize(subtract(target, eye));
    Vector right = normalize(cross(vector(0, 1, 0), ahead));
    Vector up = cross(ahead, right);
    Transform view = {{right.x, up.x, ahead.x}, {right.y, up.y, ahead.y}, {right.z, up.z, ahead.z}, {0, 0, 0}};
    view.origin = turn(&view, scale(eye, -1));
    return view;
}
