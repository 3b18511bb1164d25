#include "textures.h"

#include "title.h"

#define LATTICE 32

static u32 pixels[512 * 128] ALIGNED(16);
static float lattice[LATTICE + 1][LATTICE + 1];

static void seed_noise(void) {
    u32 state = 2000;
    for (int y = 0; y < LATTICE; y++) {
        for (int x = 0; x < LATTICE; x++) {
            state = state * 1664525 + 1013904223;
            lattice[y][x] = (s32)(state >> 16) * (1.0 / 65536);
        }
        lattice[y][LATTICE] = lattice[y][0];
    }
    memcpy(lattice[LATTICE], lattice[0], sizeof lattice[0]);
}

/* Smooth noise from 0 to 1, for positive arguments. It repeats every LATTICE units. */
static inline float noise(float x, float y) {
    s32 column = x, row = y;
    float across = x - column, down = y - row;
    across *= across * (3 - 2 * across), down *= down * (3 - 2 * down);
    const float *top = &lattice[row & (LATTICE - 1)][column & (LATTICE - 1)], *bottom = top + LATTICE + 1;
    float upper = top[0] + (top[1] - top[0]) * across, lower = bottom[0] + (bottom[1] - bottom[0]) * across;
    return upper + (lower - upper) * down;
}

static inline float fine_noise(float x, float y) {
    return 0.3 * noise(2 * x + 5.3, 2 * y + 1.7) + 0.15 * noise(4 * x + 9.1, 4 * y + 3.2);
}

static inline float rough_noise(float x, float y) { return 0.55 * noise(x, y) + fine_noise(x, y); }

static inline u32 channel(float value) { return (s32)minimum(value * 255, 255); }

static inline u32 pack(Vector colour, float opacity) {
    return channel(colour.x) | channel(colour.y) << 8 | channel(colour.z) << 16 | channel(opacity / 2) << 24;
}

/* Fills a texture from a function of two coordinates that run from 0 to 1. */
static inline Texture paint(u32 (*texel)(float, float), int width, int height, int flags) {
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) pixels[y * width + x] = texel((x + 0.5) * (1.0 / width), (y + 0.5) * (1.0 / height));
    }
    return texture_upload(pixels, width, height, flags);
}

/* The clear sky's colour, from the horizon at 0 to the top at 1. */
static Vector dusk(float height) {
    static const Vector bands[] = {
        {1.00, 0.72, 0.38}, {0.98, 0.50, 0.32}, {0.78, 0.33, 0.40}, {0.48, 0.24, 0.47},
        {0.27, 0.18, 0.45}, {0.15, 0.13, 0.37}, {0.08, 0.09, 0.28}, {0.05, 0.06, 0.21},
    };
    float position = clamp(height, 0, 0.999) * (COUNT_OF(bands) - 1);
    s32 band = position;
    return mix(bands[band], bands[band + 1], position - band);
}

static Texture make_sky(void) {
    enum { WIDTH = 512, HEIGHT = 128 };
    static float far_ridge[WIDTH], near_ridge[WIDTH], wave[WIDTH];
    for (int x = 0; x < WIDTH; x++) {
        float along = x * ((float)LATTICE / WIDTH), range = 0.5 + 0.5 * sine(along * (2.0 / LATTICE) + 0.75);
        wave[x] = sine((float)x / WIDTH);
        far_ridge[x] = HEIGHT * (0.005 + (0.03 + 0.13 * range) * rough_noise(along, 3.5));
        near_ridge[x] = HEIGHT * (0.08 * range * rough_noise(along + 11, 17.5) - 0.002);
    }
    for (int y = 0; y < HEIGHT; y++) {
        float height = (y + 0.5) / HEIGHT, cover = ramp(0.05, 0.22, height) * ramp(0.95, 0.4, height);
        Vector clear = dusk(height);
        Vector lit = mix(vector(1, 0.80, 0.52), vector(0.80, 0.36, 0.52), ramp(0.1, 0.75, height));
        Vector shade = mix(vector(0.62, 0.27, 0.38), vector(0.62, 0.30, 0.52), ramp(0.1, 0.75, height));
        /* Clouds crowd together towards the horizon. */
        float distance = 5 / (height + 0.3) - 9 * height + 10;
        u32 phase = (s32)(distance * WIDTH);
        for (int x = 0; x < WIDTH; x++) {
            float along = x * ((float)LATTICE / WIDTH);
            float swell = wave[(3 * x + 31 * phase / 100) % WIDTH] * wave[(2 * x - 43 * phase / 100) % WIDTH];
            float depth = 2.2 * distance + swell + 1, cloud = 0.2 * swell + 0.55 * noise(along, depth);
            /* The finer octaves are only worked out where they can make a cloud. */
            if (cover > 0 && cloud > 0.12) cloud += fine_noise(along, depth);
            Vector colour = clear;
            if (cloud > 0.48) colour = mix(clear, mix(lit, shade, ramp(0.62, 0.9, cloud)), cover * ramp(0.48, 0.8, cloud) * 0.8);
            if (y < far_ridge[x]) colour = mix(colour, vector(0.58, 0.29, 0.40), minimum(far_ridge[x] - y, 1));
            if (y < near_ridge[x]) colour = mix(colour, vector(0.29, 0.16, 0.32), minimum(near_ridge[x] - y, 1));
            pixels[y * WIDTH + x] = pack(colour, 1);
        }
    }
    return texture_upload(pixels, WIDTH, HEIGHT, REPEATS_ACROSS);
}

static u32 tiles(float s, float t) {
    float vein = 1 - absolute(sine(1.5 * s + t + 0.9 * rough_noise(7 * s, 7 * t)));
    vein = square(square(vein));
    bool dark = (s < 0.5) != (t < 0.5);
    Vector colour = dark ? mix(vector(0.03, 0.03, 0.09), vector(0.24, 0.21, 0.36), vein)
                         : mix(vector(0.56, 0.46, 0.55), vector(0.32, 0.24, 0.38), vein);
    float to_joint = minimum(0.25 - absolute(absolute(s - 0.5) - 0.25), 0.25 - absolute(absolute(t - 0.5) - 0.25));
    float joint = ramp(0.012, 0.002, to_joint);
    return pack(mix(colour, vector(0.85, 0.58, 0.28), 0.7 * joint), (dark ? 0.42 : 0.56) + 0.25 * joint);
}

static u32 stone(float s, float t) {
    float shade = 0.74 + 0.16 * absolute(sine(2 * s)) + 0.16 * noise(LATTICE * s, LATTICE * t);
    return pack(scale(vector(0.95, 0.90, 0.88), shade), 1);
}

/* A highlight that is 1 where two directions agree, and the narrower the greater `sharpness` is. */
static float highlight(Vector ray, Vector light, float sharpness) { return 1 / square(1 + sharpness * (1 - dot(ray, light))); }

static u32 chrome(float s, float t) {
    float x = 2 * s - 1, y = 1 - 2 * t, facing = root(maximum(1 - x * x - y * y, 0));
    Vector ray = normalize(vector(2 * facing * x, 2 * facing * y, 1 - 2 * facing * facing));
    Vector sky = add(dusk(ray.y * 0.9), vector(0.34, 0.32, 0.16));
    Vector ground = mix(vector(0.22, 0.13, 0.20), vector(0.80, 0.56, 0.55), ramp(-0.1, -1, ray.y));
    Vector colour = mix(ground, sky, ramp(-0.12, 0.04, ray.y));
    colour = add_scaled(colour, vector(1.9, 2.0, 2.4), highlight(ray, vector(-0.48, 0.64, -0.6), 7));
    colour = add_scaled(colour, vector(0.6, 0.8, 1.4), highlight(ray, vector(0.8, 0.36, -0.48), 22));
    colour = add_scaled(colour, vector(1.0, 0.6, 0.35), highlight(ray, vector(0, 0, 1), 2.5));
    /* At half brightness, so that tints of up to 2 can burn the highlights out to white. */
    return pack(scale(colour, 0.5), 1);
}

static u32 glow(float s, float t) {
    float distance = square(2 * s - 1) + square(2 * t - 1);
    float halo = square(maximum(0.94 - distance, 0)) / (1 + 30 * distance);
    return pack(scale(vector(1, 1, 1), 1.2 * halo), 1);
}

Textures textures_make(void) {
    Textures made;
    seed_noise();
    made.sky = make_sky();
    made.tiles = paint(tiles, 128, 128, REPEATS_ACROSS | REPEATS_DOWN | MIPMAPPED);
    made.stone = paint(stone, 32, 32, REPEATS_ACROSS | REPEATS_DOWN);
    made.chrome = paint(chrome, 128, 128, 0);
    made.glow = paint(glow, 64, 64, 0);
    title_paint(pixels);
    made.title = texture_upload(pixels, TITLE_WIDTH, TITLE_HEIGHT, 0);
    return made;
}
