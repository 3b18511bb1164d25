//! The ROM's disc modules.

use serde::{Deserialize, Serialize};

use super::module::Module;

/// Their state.
#[derive(Default, Serialize, Deserialize)]
pub struct Disc;

impl Module for Disc {}
