/* The demo's textures, all computed as it starts. */
#pragma once

#include "renderer.h"

typedef struct {
    /* Mountains and clouds, from the horizon up. It repeats sideways. */
    Texture sky;
    /* Two by two marble tiles. The dark ones are more transparent. */
    Texture tiles;
    /* Fluted stone. */
    Texture stone;
    /* A mirror ball in the scene. */
    Texture chrome;
    /* A bright point with a wide halo. */
    Texture glow;
    /* The project's name. */
    Texture title;
} Textures;

Textures textures_make(void);
