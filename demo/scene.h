/* A knot that spins over a marble floor, in a colonnade on a lake at dusk. */
#pragma once

#include "ps2.h"

/* Everything that changes from frame to frame. */
typedef struct {
    float seconds;
    /* The eye's angle around the knot, its distance and its height. */
    float orbit, distance, height;
    /* Which metal the knot is of. Any number chooses one. */
    u32 metal;
} Moment;

/* Makes the textures and the meshes. */
void scene_start(void);
void scene_draw(const Moment *moment);
