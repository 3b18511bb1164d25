//! The ROM's pad modules.

use serde::{Deserialize, Serialize};

use super::module::Module;

/// Their state.
#[derive(Default, Serialize, Deserialize)]
pub struct Pads;

impl Module for Pads {}
