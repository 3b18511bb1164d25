/* The project's name, in a lettering of lines and arcs. */
#pragma once

#include "ps2.h"

#define TITLE_WIDTH 256
#define TITLE_HEIGHT 64

/* Paints it in white on a transparent ground. */
void title_paint(u32 *pixels);
