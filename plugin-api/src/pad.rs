//! Input: a plugin that reports buttons and sticks. The host speaks the pad's protocol.

use crate::Result;

/// The console's pad ports, numbered from 0.
pub const PORTS: usize = 2;

/// The sockets for pads when both ports have a multitap. Only a plugin that is exported by
/// [`crate::Export::pad_with_multitaps`] is asked for more than [`PORTS`].
pub const MOST_PORTS: usize = 8;

/// A stick's position at rest, on either axis.
pub const CENTRE: u8 = 128;

/// The buttons of a DualShock 2, in the order of their bits on the wire.
#[allow(missing_docs, reason = "the names are those printed on the pad")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Button {
    Select,
    L3,
    R3,
    Start,
    Up,
    Right,
    Down,
    Left,
    L2,
    R2,
    L1,
    R1,
    Triangle,
    Circle,
    Cross,
    Square,
}

impl Button {
    /// Every button, in order.
    pub const ALL: [Self; 16] = {
        use Button::*;
        [
            Select, L3, R3, Start, Up, Right, Down, Left, L2, R2, L1, R1, Triangle, Circle, Cross,
            Square,
        ]
    };
}

/// What one port reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PadState {
    /// Whether a pad is plugged in.
    pub connected: bool,
    /// The pressure on each [`Button`]: 0 is released, 255 fully pressed.
    pub buttons: [u8; 16],
    /// The left stick's x and y: 0 is left or up, [`CENTRE`] at rest.
    pub left: [u8; 2],
    /// The right stick's x and y.
    pub right: [u8; 2],
}

impl PadState {
    /// A pad that nobody touches.
    pub const IDLE: Self =
        Self { connected: true, buttons: [0; 16], left: [CENTRE; 2], right: [CENTRE; 2] };

    /// An empty port.
    pub const ABSENT: Self = Self { connected: false, ..Self::IDLE };

    /// A port with no input. The first has a pad, since many programs wait for one.
    pub const fn at_rest(port: u32) -> Self {
        if port == 0 { Self::IDLE } else { Self::ABSENT }
    }
}

/// A source of input. The emulation thread calls it.
pub trait Pad: Send {
    /// Reports one port. Called once per port at each vertical blank; `frame` counts from 0.
    fn poll(&mut self, port: u32, frame: u64) -> Result<PadState>;

    /// A key went down or up in the window. `name` is its W3C `code`: `ArrowUp`, `KeyX`, `Enter`.
    /// The host releases every held key when the window loses the focus.
    fn key(&mut self, _name: &str, _pressed: bool) {}

    /// The guest set a pad's two motors. 0 is off.
    fn rumble(&mut self, _port: u32, _small: u8, _large: u8) {}
}
