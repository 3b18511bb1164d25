/* Draws meshes through VU1, with textures that go to the GS on PATH3. */
#pragma once

#include "mesh.h"

#define SCREEN_WIDTH 640
#define SCREEN_HEIGHT 448

/* The GS registers that select a texture. */
typedef struct {
    u64 tex0, tex1, miptbp1, clamp;
} Texture;

/* Flags for texture_upload. */
enum { REPEATS_ACROSS = 1, REPEATS_DOWN = 2, MIPMAPPED = 4 };

typedef enum {
    /* Covers what is there, and resets the depth. */
    BACKDROP,
    OPAQUE,
    TRANSLUCENT,
    /* Adds light. */
    LUMINOUS,
} Blending;

typedef struct {
    const Texture *texture;
    Blending blending;
    Vector colour;
    /* How much of its colour depends on the lights. */
    float shading;
    /* The texture is looked up by the normal, as a picture of a mirror ball. */
    bool reflective;
} Material;

/* Three distant lights, in the world, and the light that comes from everywhere. */
typedef struct {
    Vector directions[3], colours[3], ambient;
} Lights;

/* Sets up the video signal, the GS and VU1. */
void renderer_start(void);

/* Sends pixels to the GS. The sides are powers of two. Mipmapping overwrites the pixels. */
Texture texture_upload(u32 *pixels, int width, int height, int flags);

void frame_begin(void);
/* These hold for the draws that follow. */
void set_view(Transform view, const Lights *lights);
void set_material(const Material *material);
void draw_mesh(Mesh mesh, Transform to_world);
/* Draws a mesh that lies in the xy plane at a point, facing the eye. */
void draw_billboard(Mesh mesh, Vector position, float size);
/* Draws a texture over the picture, texel for pixel. */
void draw_overlay(const Texture *texture, int left, int top, u32 colour);
/* Sends the frame off, and shows it from the next vertical blank. */
void frame_end(void);
