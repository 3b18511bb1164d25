//! Ties each kind to its trait, so that one function can make an instance of any.

use plugin_api::Kind;
use plugin_api::audio::Audio;
use plugin_api::cdvd::Cdvd;
use plugin_api::gs::Renderer;
use plugin_api::pad::Pad;
use plugin_api::spu2::Spu2;

use crate::Health;
use crate::native::Plugin;

/// A new instance.
pub struct Loaded<T: ?Sized> {
    /// The instance. Its errors name the plugin.
    pub plugin: Box<T>,
    /// Tells of a panic, even in a call that has no result.
    pub health: Health,
}

/// The trait object of one kind of plugin.
pub trait Interface {
    /// That kind.
    const KIND: Kind;

    #[doc(hidden)]
    fn select(plugin: Plugin) -> Option<Box<Self>>;
}

macro_rules! interfaces {
    ($($kind:ident: $interface:ident),*) => {$(
        impl Interface for dyn $interface {
            const KIND: Kind = Kind::$kind;

            fn select(plugin: Plugin) -> Option<Box<Self>> {
                if let Plugin::$kind(plugin) = plugin { Some(plugin) } else { None }
            }
        }
    )*};
}

interfaces!(Gs: Renderer, Spu2: Spu2, Audio: Audio, Pad: Pad, Cdvd: Cdvd);
