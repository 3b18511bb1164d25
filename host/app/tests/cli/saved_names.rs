//! The names of the fields and variants that go into states, read from the sources.

use std::collections::BTreeMap;
use std::fs;

use syn::{Attribute, Fields, Item, Meta};

use crate::sandbox::in_project;

/// Its messages to child processes last for one run.
const NOT_IN_STATES: &str = "loader";

/// A field, or a variant.
pub struct Member {
    name: String,
    is_variant: bool,
    /// What its `#[serde]` attributes say, and those of its type.
    serde: String,
}

/// The members of each type, by a name such as `machine::Timer` or `machine::Event::Exited`.
pub type Types = BTreeMap<String, Vec<Member>>;

/// Every type below `host/` that derives `Deserialize`.
pub fn in_sources() -> Types {
    let mut types = Types::new();
    let folders = fs::read_dir(in_project("host")).unwrap().map(Result::unwrap);
    for folder in folders
        .filter(|folder| ![NOT_IN_STATES, "app"].iter().any(|name| folder.file_name() == *name))
    {
        let files = walkdir::WalkDir::new(folder.path().join("src")).sort_by_file_name();
        let sources =
            files.into_iter().filter_map(|file| fs::read_to_string(file.ok()?.path()).ok());
        for source in sources.filter(|source| source.contains("Deserialize")) {
            add_source(&mut types, folder.file_name().to_str().unwrap(), &source);
        }
    }
    types
}

fn arguments_of(name: &str, attributes: &[Attribute]) -> String {
    let lists = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::List(list) if list.path.is_ident(name) => Some(list.tokens.to_string() + " "),
        _ => None,
    });
    lists.collect()
}

fn add_source(types: &mut Types, crate_name: &str, source: &str) {
    // A bit field is saved as one number.
    let is_saved = |attributes| {
        arguments_of("derive", attributes).contains("Deserialize")
            && arguments_of("bitfield", attributes).is_empty()
    };
    let mut add = |owner: String, members: Vec<Member>| {
        if !members.is_empty() {
            types.entry(format!("{crate_name}::{owner}")).or_default().extend(members);
        }
    };
    for item in &syn::parse_file(source).unwrap().items {
        match item {
            Item::Struct(item) if is_saved(&item.attrs) => {
                add(item.ident.to_string(), named_fields(&item.fields, &item.attrs));
            }
            Item::Enum(item) if is_saved(&item.attrs) => {
                for variant in &item.variants {
                    let (name, serde) =
                        (variant.ident.to_string(), arguments_of("serde", &variant.attrs));
                    add(format!("{}::{name}", item.ident), named_fields(&variant.fields, &[]));
                    add(item.ident.to_string(), vec![Member { name, is_variant: true, serde }]);
                }
            }
            _ => {}
        }
    }
}

fn named_fields(fields: &Fields, of_type: &[Attribute]) -> Vec<Member> {
    let members = fields.iter().filter_map(|field| {
        let serde = arguments_of("serde", &field.attrs) + &arguments_of("serde", of_type);
        Some(Member { name: field.ident.as_ref()?.to_string(), is_variant: false, serde })
    });
    members.filter(|member| !member.says("skip")).collect()
}

impl Member {
    fn says(&self, word: &str) -> bool {
        self.serde.split([' ', ',']).any(|each| each == word)
    }

    fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.says(&format!("\"{name}\""))
    }
}

/// A line for each type: its name, then those of its members.
pub fn list(types: &Types) -> String {
    let line = |(owner, members): (&String, &Vec<Member>)| {
        let names: Vec<&str> = members.iter().map(|member| &*member.name).collect();
        format!("{owner} {}\n", names.join(" "))
    };
    types.iter().map(line).collect()
}

/// Why a state that was written when `released` was the [`list`] might not be read into `types`.
pub fn problems(released: &str, types: &Types) -> Vec<String> {
    let mut problems = Vec::new();
    for (owner, names) in released.lines().filter_map(|line| line.split_once(' ')) {
        let Some(members) = types.get(owner) else {
            problems.push(format!("{owner} is gone: rename or remove its line in names.txt"));
            continue;
        };
        for field in members.iter().filter(|member| !member.is_variant && !member.says("default")) {
            if !names.split(' ').any(|name| field.answers_to(name)) {
                let name = &field.name;
                problems.push(format!("{owner}.{name} needs #[serde(default)] or an alias"));
            }
        }
        for variant in names.split(' ').filter(|name| name.starts_with(char::is_uppercase)) {
            if !members.iter().any(|member| member.answers_to(variant)) {
                problems.push(format!("{owner}::{variant} has to stay, or to be an alias"));
            }
        }
    }
    problems
}

#[test]
fn only_changes_that_break_old_states_are_problems() {
    let types_of = |fields: &str, variants: &str| {
        let mut types = Types::new();
        let derive = "#[derive(Deserialize)]";
        let source = format!("{derive} struct S {{ {fields} }} {derive} enum E {{ {variants} }}");
        add_source(&mut types, "chip", &source);
        types
    };
    let released = list(&types_of("a: u8, b: u8, c: u8", "A, B"));
    let fields = "a: u8, #[serde(alias = \"b\")] d: u8, #[serde(default)] e: u8";
    let compatible = types_of(fields, "C, A, #[serde(alias = \"B\")] D");
    assert_eq!(problems(&released, &compatible), [""; 0]);
    assert_eq!(
        problems(&released, &types_of("a: u8, d: u8", "A, D")),
        [
            "chip::E::B has to stay, or to be an alias",
            "chip::S.d needs #[serde(default)] or an alias"
        ]
    );
}
