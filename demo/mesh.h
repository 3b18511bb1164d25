/* Meshes, kept as the VIF1 commands that draw them. */
#pragma once

#include "vector.h"

/* What UV's integers count up to across a texture. */
#define UV_ONE 2048

typedef struct {
    const Quad *commands;
    u32 quads;
} Mesh;

/* A point of a surface. A tint of 1 leaves the texture as it is. */
typedef struct {
    Vector position, tint;
    float opacity, s, t;
} Point;

/* Gives the point at `u` and `v`, which run from 0 to 1. Seen from its front, u runs to the right
 * and v up. */
typedef Point Surface(float u, float v);

/* Samples a surface on a grid of so many cells, and works out its normals. */
Mesh mesh_from(Surface *surface, int columns, int rows);
