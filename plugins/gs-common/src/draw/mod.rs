//! From registers and vertices to batches of primitives, and from a primitive to integer planes.

mod batch;
mod batcher;
mod coordinates;
mod plane;
mod primitive;
mod setup;
mod state;
mod texture;

pub use batch::{Batch, Run, Target};
pub(crate) use batcher::Batcher;
pub use coordinates::{Coordinates, TexelRange};
pub use plane::{DepthPlane, Plane};
pub use primitive::{Primitive, Shape};
pub use setup::{Geometry, Setup};
pub use state::{AlphaTest, Blend, BlendColor, BlendWeight, DepthTest, DrawState, WriteMask};
pub use texture::{Filter, Level, Texture, TextureFunction, Wrap};
