//! What the pad's buttons are called in settings and recordings.

/// In the order of [`plugin_api::pad::Button`].
pub const BUTTONS: [&str; 16] = [
    "select", "l3", "r3", "start", "up", "right", "down", "left", "l2", "r2", "l1", "r1",
    "triangle", "circle", "cross", "square",
];
