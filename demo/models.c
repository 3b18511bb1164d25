#include "models.h"

#define FLOOR_RADIUS 15.5
#define KNOT_RADIUS 1.16
#define TUBE_RADIUS 0.29
#define COLUMN_HEIGHT 5.6

static const Vector white = {1, 1, 1};

/* A radius and a height. */
typedef struct {
    float radius, height;
} Outline;

static const Outline column_outline[] = {
    {0.62, 0}, {0.62, 0.22}, {0.47, 0.34}, {0.42, 0.5}, {0.41, 2.2}, {0.37, 3.8},
    {0.33, COLUMN_HEIGHT - 0.5}, {0.40, COLUMN_HEIGHT - 0.36}, {0.56, COLUMN_HEIGHT - 0.16}, {0.56, COLUMN_HEIGHT},
};

/* Out from the columns' middle and up from their tops. Corners come twice, to keep them sharp. */
static const Outline lintel_outline[] = {
    {0.5, 0.8}, {-0.68, 0.8}, {-0.68, 0.79}, {-0.68, 0.64}, {-0.5, 0.52}, {-0.5, 0.01}, {-0.49, 0}, {0.5, 0},
};

static Point sky(float u, float v) {
    /* Rows crowd at the horizon, where the texture has its detail. */
    float side = 2 * v - 1, elevation = 0.25 * side * (0.3 + 0.7 * absolute(side));
    float sunward = 0.5 + 0.5 * cosine(u);
    Vector tint = mix(vector(0.55, 0.62, 0.95), vector(1.05, 1, 1), sunward);
    if (side < -0.01) tint = vector(0.72 * tint.x, 0.74 * tint.y, 0.86 * tint.z);
    Vector position = around(u, SKY_RADIUS * cosine(elevation), SKY_RADIUS * sine(elevation));
    return (Point){position, tint, 1, 3 * u, absolute(elevation) * 12};
}

static Point floor(float u, float v) {
    float radius = FLOOR_RADIUS * v;
    Vector position = around(u, radius + 0.01, 0);
    /* The knot warms the middle, and the rim sinks into the lake. */
    Vector tint = mix(vector(1.35, 1.08, 0.85), vector(0.72, 0.62, 0.78), ramp(0, 7, radius));
    float opacity = ramp(FLOOR_RADIUS, FLOOR_RADIUS - 2, radius);
    return (Point){position, tint, opacity, (position.x + position.z) * 0.26 + 8, (position.x - position.z) * 0.26 + 8};
}

static Point column(float u, float v) {
    Outline at = column_outline[(s32)(v * (COUNT_OF(column_outline) - 1) + 0.5)];
    Vector tint = scale(white, 0.75 + 0.25 * ramp(0, 3, at.height));
    return (Point){around(-u, at.radius, at.height), tint, 1, 3 * u, at.height / 4};
}

static Point lintel(float u, float v) {
    Outline at = lintel_outline[(s32)((1 - v) * (COUNT_OF(lintel_outline) - 1) + 0.5)];
    return (Point){around(u, COLONNADE_RADIUS + at.radius, COLUMN_HEIGHT + at.height), white, 1, 0.1, 8 * u};
}

/* A line that winds twice around a torus's axis and three times through its hole. */
static Vector knot_line(float u) {
    float radius = KNOT_RADIUS + 0.5 * cosine(3 * u);
    return vector(radius * cosine(2 * u), radius * sine(2 * u), 0.56 * sine(3 * u));
}

static Point knot(float u, float v) {
    Vector centre = knot_line(u), ahead = normalize(subtract(knot_line(u + 0.004), knot_line(u - 0.004)));
    Vector side = normalize(cross(ahead, vector(0, 0, 1))), up = cross(side, ahead);
    Vector outward = add(scale(side, cosine(-v)), scale(up, sine(-v)));
    return (Point){add_scaled(centre, outward, TUBE_RADIUS), white, 1, 0, 0};
}

static Point orb(float u, float v) {
    float latitude = 0.496 * (v - 0.5);
    return (Point){scale(around(-u, cosine(latitude), sine(latitude)), 0.26), white, 1, 0, 0};
}

static Point square_at(float u, float v) { return (Point){{2 * u - 1, 2 * v - 1, 0}, white, 1, u, v}; }

Models models_make(void) {
    Models made;
    made.sky = mesh_from(sky, 30, 20);
    made.floor = mesh_from(floor, 40, 14);
    made.column = mesh_from(column, 10, COUNT_OF(column_outline) - 1);
    made.lintel = mesh_from(lintel, 60, COUNT_OF(lintel_outline) - 1);
    made.knot = mesh_from(knot, 150, 18);
    made.orb = mesh_from(orb, 16, 10);
    made.square = mesh_from(square_at, 1, 1);
    return made;
}
