//! The key, the description and the allowed values of each field of [`Settings`].

use std::path::PathBuf;

use plugin_api::SettingKind;

use crate::{PluginChoice, Settings, Value};

/// One setting, borrowed from its place in [`Settings`].
pub(crate) struct Field<'a> {
    pub key: &'static str,
    pub description: &'static str,
    pub kind: SettingKind,
    pub value: &'a mut dyn FieldType,
}

/// A type that a setting can have.
pub(crate) trait FieldType {
    fn kind(&self) -> SettingKind;
    fn get(&self) -> Value;
    /// Takes a value of its kind, or says what it expects instead.
    fn set(&mut self, value: &Value) -> Result<(), &'static str>;
}

impl Settings {
    #[rustfmt::skip]
    pub(crate) fn fields(&mut self) -> Vec<Field<'_>> {
        let frontend = self.frontend.fields();
        let scales = SettingKind::Choice(["1", "2", "4"].map(String::from).to_vec());
        let machine = vec![
            field("plugins.gs", &mut self.plugins.gs, "The renderer"),
            field("plugins.spu2", &mut self.plugins.spu2, "The sound chip"),
            field("plugins.audio", &mut self.plugins.audio, "Sound output"),
            field("plugins.pad", &mut self.plugins.pad, "Input"),
            field("plugins.cdvd", &mut self.plugins.cdvd, "The reader of discs"),
            field("threads.mtvu", &mut self.threads.mtvu, "Run VU1 on its own thread"),
            field("threads.mtgs", &mut self.threads.mtgs, "Run the GS on its own thread"),
            field("ee.core", &mut self.ee.core, "What runs the EE's code"),
            field("ee.cycle_rate", &mut self.ee.cycle_rate, "The EE's clock, in percent")
                .limited_to(SettingKind::Integer(25..=400)),
            field("vu.core", &mut self.vu.core, "What runs the vector units' code"),
            field("iop.core", &mut self.iop.core, "What runs the IOP's code"),
            field("floats.fpu", &mut self.floats.fpu, "The FPU's arithmetic"),
            field("floats.vu0", &mut self.floats.vu0, "VU0's arithmetic"),
            field("floats.vu1", &mut self.floats.vu1, "VU1's arithmetic"),
            field("dma.timing", &mut self.dma.timing, "How long DMA transfers take"),
            field("gs.scale", &mut self.gs.scale, "Multiplies the resolution, under wgpu")
                .limited_to(scales),
            field("console.region", &mut self.console.region, "Some games take 50 or 60 Hz from it"),
            field("console.language", &mut self.console.language, "The language that games are told"),
            field("console.screen", &mut self.console.screen, "The television that games are told"),
            field("console.multitap", &mut self.console.multitap, "Which ports have a multitap"),
            field("console.bios", &mut self.console.bios, "A ROM to boot in place of the built-in firmware")
                .limited_to(SettingKind::Path),
            field("drive.fast_load", &mut self.drive.fast_load, "Shorten the disc's seeks and reads"),
            field("clock.start", &mut self.clock, "The console's clock at power-on"),
            field("host.writable", &mut self.host.writable, "Let the guest write to host:"),
            field("cards.slot1", &mut self.cards.slot1, "The first memory card"),
            field("cards.slot2", &mut self.cards.slot2, "The second memory card"),
            field("states.resume", &mut self.states.resume, "Go on from where a game was closed"),
            field("states.rewind", &mut self.states.rewind, "Keep the recent past, to rewind"),
            field("states.rewind_memory", &mut self.states.rewind_memory, "What rewinding may use, in MiB")
                .limited_to(SettingKind::Integer(16..=16384)),
            field("patches.enabled", &mut self.patches.enabled, "Groups of patches, joined by ;"),
            field("pine.enabled", &mut self.pine.enabled, "Let local tools reach the game's memory"),
            field("pine.slot", &mut self.pine.slot, "The slot that PINE listens on")
                .limited_to(SettingKind::Integer(1..=65535)),
            field("video.filter", &mut self.video.filter, "Smooth or sharp, when scaling"),
            field("video.aspect", &mut self.video.aspect, "16:9 suits widescreen modes"),
            field("video.deinterlace", &mut self.video.deinterlace, "How half-height fields are joined"),
            field("video.fullscreen", &mut self.video.fullscreen, "Start with the screen filled"),
        ];
        machine.into_iter().chain(frontend).collect()
    }
}

pub(crate) fn field<'a>(
    key: &'static str,
    value: &'a mut dyn FieldType,
    description: &'static str,
) -> Field<'a> {
    Field { key, description, kind: value.kind(), value }
}

impl Field<'_> {
    pub fn limited_to(self, kind: SettingKind) -> Self {
        Self { kind, ..self }
    }
}

impl FieldType for bool {
    fn kind(&self) -> SettingKind {
        SettingKind::Switch
    }

    fn get(&self) -> Value {
        Value::Switch(*self)
    }

    fn set(&mut self, value: &Value) -> Result<(), &'static str> {
        *self = *value == Value::Switch(true);
        Ok(())
    }
}

impl FieldType for u32 {
    fn kind(&self) -> SettingKind {
        SettingKind::Integer(0..=Self::MAX.into())
    }

    fn get(&self) -> Value {
        Value::Integer((*self).into())
    }

    fn set(&mut self, value: &Value) -> Result<(), &'static str> {
        *self = value.text().to_string_lossy().parse().map_err(|_| "a whole number")?;
        Ok(())
    }
}

impl FieldType for String {
    fn kind(&self) -> SettingKind {
        SettingKind::Text
    }

    fn get(&self) -> Value {
        Value::Text(self.into())
    }

    fn set(&mut self, value: &Value) -> Result<(), &'static str> {
        *self = value.text().to_string_lossy().into_owned();
        Ok(())
    }
}

impl FieldType for Vec<String> {
    fn kind(&self) -> SettingKind {
        SettingKind::List
    }

    fn get(&self) -> Value {
        Value::List(self.clone())
    }

    fn set(&mut self, value: &Value) -> Result<(), &'static str> {
        let Value::List(items) = value else { return Err("a list of texts") };
        self.clone_from(items);
        Ok(())
    }
}

impl FieldType for PathBuf {
    fn kind(&self) -> SettingKind {
        SettingKind::Text
    }

    fn get(&self) -> Value {
        Value::Text(self.into())
    }

    fn set(&mut self, value: &Value) -> Result<(), &'static str> {
        *self = value.text().into();
        Ok(())
    }
}

impl FieldType for PluginChoice {
    fn kind(&self) -> SettingKind {
        SettingKind::Text
    }

    fn get(&self) -> Value {
        match self {
            Self::Name(name) => Value::Text(name.into()),
            Self::Path(path) => Value::Text(path.into()),
        }
    }

    fn set(&mut self, value: &Value) -> Result<(), &'static str> {
        let text = value.text();
        if text.is_empty() {
            return Err("a plugin's name or path");
        }
        *self = text.as_os_str().into();
        Ok(())
    }
}

/// Declares enums that settings spell as words. The first variant is the default.
macro_rules! words {
    ($(#[$about:meta] $name:ident {
        #[$first_about:meta] $first:ident = $first_word:literal,
        $(#[$variant_about:meta] $variant:ident = $word:literal,)*
    })*) => {$(
        #[$about]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub enum $name {
            #[$first_about]
            #[default]
            $first,
            $(#[$variant_about] $variant,)*
        }

        impl $name {
            /// The value after this one, or else the first.
            #[must_use]
            pub fn next(self) -> Self {
                let all = [Self::$first, $(Self::$variant),*];
                all[(self as usize + 1) % all.len()]
            }

            /// The value as settings spell it.
            pub fn word(self) -> &'static str {
                [$first_word, $($word),*][self as usize]
            }
        }

        impl $crate::fields::FieldType for $name {
            fn kind(&self) -> plugin_api::SettingKind {
                plugin_api::SettingKind::Choice(vec![$first_word.into(), $($word.into()),*])
            }

            fn get(&self) -> $crate::Value {
                $crate::Value::Text(self.word().into())
            }

            fn set(&mut self, value: &$crate::Value) -> Result<(), &'static str> {
                *self = match value.text().to_str() {
                    $(Some($word) => Self::$variant,)*
                    _ => Self::$first,
                };
                Ok(())
            }
        }
    )*};
}

pub(crate) use words;
