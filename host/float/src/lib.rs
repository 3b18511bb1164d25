//! The console's floating-point arithmetic, exact and fast.
