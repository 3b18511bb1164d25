//! What the host has yet to hear.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use state::Error;

use super::convert::{Save, field_by_field};
use crate::Unimplemented;
use crate::iop::os;

#[derive(Serialize, Deserialize)]
pub struct Journal {
    text: ByteBuf,
    unimplemented: Vec<String>,
    outcome: Option<Outcome>,
}

field_by_field!(os::Journal => Journal { text, unimplemented, outcome });

impl Save for Unimplemented {
    type Saved = Vec<String>;

    fn save(&self) -> Vec<String> {
        self.names().map(String::from).collect()
    }

    fn restore(saved: Vec<String>) -> Result<Self, Error> {
        Ok(saved.into_iter().collect())
    }
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    Returned(i32),
    Crashed(String),
}

impl Save for os::Outcome {
    type Saved = Outcome;

    fn save(&self) -> Outcome {
        match *self {
            Self::Returned(result) => Outcome::Returned(result),
            Self::Crashed(ref report) => Outcome::Crashed(report.clone()),
        }
    }

    fn restore(saved: Outcome) -> Result<Self, Error> {
        Ok(match saved {
            Outcome::Returned(result) => Self::Returned(result),
            Outcome::Crashed(report) => Self::Crashed(report),
        })
    }
}
