//! The plugin under test, and the ways in which a check stops early.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};
use std::{fs, io};

use plugin_api::{Context, Error, SettingKind};

use crate::native::{Descriptor, Plugin};
use crate::{Health, Interface};

pub(super) enum Stop {
    Skip(String),
    Fail(String),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Fail(error.to_string())
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Fail(format!("cannot write a scratch file: {error}"))
    }
}

pub(super) type Verdict<T = ()> = Result<T, Stop>;

pub(super) fn require(holds: bool, otherwise: &str) -> Verdict {
    if holds { Ok(()) } else { Err(Stop::Fail(otherwise.to_owned())) }
}

pub(super) struct Subject<'a> {
    pub descriptor: &'a Descriptor,
    pub context: Context,
    pub disc: Option<PathBuf>,
    pub scratch: PathBuf,
    /// Shared by all instances: any that gives up fails the check.
    pub health: Health,
    files: AtomicU32,
}

impl<'a> Subject<'a> {
    pub fn new(
        descriptor: &'a Descriptor,
        context: Context,
        disc: Option<PathBuf>,
        scratch: PathBuf,
    ) -> Self {
        Self {
            descriptor,
            context,
            disc,
            scratch,
            health: Health::default(),
            files: AtomicU32::new(0),
        }
    }

    pub fn create(&self) -> Verdict<Plugin> {
        self.create_with(&self.context)
    }

    pub fn create_as<T: Interface + ?Sized>(&self) -> Verdict<Box<T>> {
        T::select(self.create()?)
            .ok_or_else(|| Stop::Skip(format!("it is for {} plugins", T::KIND)))
    }

    /// A plugin that will not start without a file is given an empty one for each unset path.
    pub fn create_with(&self, context: &Context) -> Verdict<Plugin> {
        if let Ok(plugin) = self.descriptor.create(context, &self.health) {
            return Ok(plugin);
        }
        let mut context = context.clone();
        for setting in &self.descriptor.info.settings {
            if setting.kind == SettingKind::Path && context.path(&setting.key).is_none() {
                let file =
                    self.scratch.join(self.files.fetch_add(1, Ordering::Relaxed).to_string());
                fs::write(&file, [])?;
                context = context.with(&setting.key, file);
            }
        }
        Ok(self.descriptor.create(&context, &self.health)?)
    }
}
