//! The plugins that there are to choose from.

use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::path::{self, Path, PathBuf};

use plugin_api::{Context, Export, Kind};

use crate::child::Probed;
use crate::{ChildCommand, Entry, Health, Interface, Loaded, isolated, native, probe};

/// Where to look for plugins.
pub struct Search {
    /// Folders of libraries. A plugin hides any of its kind and name in a later folder.
    pub folders: Vec<PathBuf>,
    /// The last resort.
    pub linked: Vec<Export>,
    /// The file that remembers what each library holds.
    pub cache: PathBuf,
    /// Open every library again, whatever the cache says.
    pub afresh: bool,
    /// How to start a child process. Without one, every library is refused, and no plugin can be
    /// isolated or checked.
    pub child: Option<ChildCommand>,
}

/// A library, or one plugin in it, that cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct Refusal {
    /// The library.
    pub path: PathBuf,
    /// Why.
    pub cause: String,
}

/// Knows the plugins, and makes instances of them.
#[derive(Clone)]
pub struct Loader {
    entries: Vec<Entry>,
    refusals: Vec<Refusal>,
    linked: Vec<Export>,
    pub(crate) child: Option<ChildCommand>,
}

impl Loader {
    /// Finds every plugin. A bad file is only noted in [`Self::refusals`].
    pub fn discover(search: Search) -> Self {
        let libraries: Vec<PathBuf> =
            search.folders.iter().flat_map(|folder| libraries_in(folder)).collect();
        let probed = probe::all(&libraries, search.child.as_ref(), &search.cache, search.afresh);
        let mut loader = Self {
            entries: Vec::new(),
            refusals: Vec::new(),
            linked: search.linked,
            child: search.child,
        };
        for found in
            libraries.iter().zip(probed).flat_map(|(path, plugins)| entries_of(path, plugins))
        {
            match found {
                Ok(entry) => loader.add(entry),
                Err(refusal) => loader.refusals.push(refusal),
            }
        }
        for descriptor in native::linked(&loader.linked) {
            match descriptor {
                Ok(descriptor) => loader.add(Entry { info: descriptor.info, path: None }),
                Err(cause) => tracing::error!("a built-in plugin is unfit: {cause}"),
            }
        }
        loader
            .entries
            .sort_by(|a, b| (a.info.kind, &a.info.name).cmp(&(b.info.kind, &b.info.name)));
        loader
    }

    fn add(&mut self, entry: Entry) {
        let earlier = self.by_name(entry.info.kind, &entry.info.name);
        match (earlier.map(|earlier| earlier.path.clone()), &entry.path) {
            (None, _) => self.entries.push(entry),
            (Some(Some(earlier)), Some(path)) => {
                let cause = format!("its {} is hidden by {}", entry.info, earlier.display());
                self.refusals.push(Refusal { path: path.clone(), cause });
            }
            (Some(_), _) => {}
        }
    }

    /// The plugins that can be chosen by name, sorted by kind and name.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// What was found and cannot be used.
    pub fn refusals(&self) -> &[Refusal] {
        &self.refusals
    }

    /// The plugin of this kind and name.
    pub fn by_name(&self, kind: Kind, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.info.kind == kind && entry.info.name == name)
    }

    /// Each plugin in a library anywhere, or why it is refused.
    pub fn inspect(&self, library: &Path) -> Vec<Result<Entry, Refusal>> {
        // The system would look for a bare file name in its own folders.
        let library = path::absolute(library).unwrap_or_else(|_| library.to_owned());
        entries_of(&library, probe::one(&library, self.child.as_ref())).collect()
    }

    /// The first plugin of this kind in a library anywhere.
    pub fn by_path(&self, kind: Kind, library: &Path) -> Result<Entry, Refusal> {
        let found = self.inspect(library);
        if let Some(entry) = found.iter().flatten().find(|entry| entry.info.kind == kind) {
            return Ok(entry.clone());
        }
        let others =
            found.into_iter().map(|entry| entry.map(|entry| format!("the {}", entry.info)));
        let others = others.collect::<Result<Vec<String>, Refusal>>()?.join(", ");
        Err(Refusal {
            path: library.to_owned(),
            cause: format!("it holds no {kind} plugin, only {others}"),
        })
    }

    /// Makes an instance, in a child process if `isolate` is set. The error names the plugin.
    pub fn create<T: Interface + ?Sized>(
        &self,
        entry: &Entry,
        context: &Context,
        isolate: bool,
    ) -> plugin_api::Result<Loaded<T>> {
        let (info, health) = (&entry.info, Health::default());
        let plugin = if isolate {
            isolated::create(entry, context, self.child.as_ref())
        } else {
            native::find(entry.path.as_deref(), &self.linked, info.kind, &info.name)
                .map_err(|cause| info.error(cause))
                .and_then(|descriptor| descriptor.create(context, &health))
        };
        let plugin = T::select(plugin?);
        let wrong_kind = || info.error(format!("it is not a {} plugin", T::KIND));
        Ok(Loaded { plugin: plugin.ok_or_else(wrong_kind)?, health })
    }
}

fn entries_of(path: &Path, plugins: Probed) -> impl Iterator<Item = Result<Entry, Refusal>> {
    plugins.into_iter().map(|plugin| match plugin {
        Ok(info) => Ok(Entry { info, path: Some(path.to_owned()) }),
        Err(cause) => Err(Refusal { path: path.to_owned(), cause }),
    })
}

/// The shared libraries in a folder, which need not exist, by name.
fn libraries_in(folder: &Path) -> Vec<PathBuf> {
    let files = path::absolute(folder).and_then(fs::read_dir).into_iter().flatten().flatten();
    let is_library = |path: &PathBuf| {
        path.extension().is_some_and(|end| end.eq_ignore_ascii_case(DLL_EXTENSION))
    };
    let mut libraries: Vec<PathBuf> = files.map(|file| file.path()).filter(is_library).collect();
    libraries.sort();
    libraries
}
