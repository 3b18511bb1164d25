//! Whole-machine tests and the guest programs that they run.
