/* The demo's shapes. */
#pragma once

#include "mesh.h"

#define SKY_RADIUS 200.0
#define COLONNADE_RADIUS 13.0

typedef struct {
    /* A whole sphere, seen from within. Its lower half is the upper's reflection in a lake. */
    Mesh sky;
    Mesh floor, column;
    /* The ring that the columns carry. */
    Mesh lintel;
    Mesh knot, orb;
    /* Two units wide, in the xy plane. */
    Mesh square;
} Models;

Models models_make(void);
