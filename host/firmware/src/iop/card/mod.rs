//! The ROM's card modules.

use serde::{Deserialize, Serialize};

use super::module::Module;

/// Their state.
#[derive(Default, Serialize, Deserialize)]
pub struct Cards;

impl Module for Cards {}
