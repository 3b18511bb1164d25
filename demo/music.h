/* The demo's music, played on the SPU2's voices. */
#pragma once

/* Makes the instruments and sets up the chip. */
void music_start(void);

/* Plays whatever is due. Call it once in each 60 Hz frame. */
void music_frame(void);
