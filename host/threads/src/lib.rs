//! The GS and VU1 threads, their rings and load meters.
