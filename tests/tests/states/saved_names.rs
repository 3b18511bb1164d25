//! The names of the fields and variants that go into states, read from the sources.

use std::collections::BTreeMap;
use std::fs;

use plugstation_tools::guest::project;
use syn::{Attribute, Fields, Item, Meta};

use crate::{ADVICE, kept};

/// These store other things: messages to child processes, and the library's records.
const NOT_IN_STATES: [&str; 4] = ["loader", "app", "session", "window"];

/// A field, or a variant.
struct Member {
    name: String,
    is_variant: bool,
    /// What its `#[serde]` attributes say, and those of its type.
    serde: String,
}

/// The members of each type, by its module path, as in `ipu::saved::Ipu` or `ipu::saved::Stage::Pixels`.
type Types = BTreeMap<String, Vec<Member>>;

/// Each file below `host/` that may put something in a state: its module path, and its text.
fn sources() -> impl Iterator<Item = (String, String)> {
    let host = project().join("host");
    walkdir::WalkDir::new(&host).sort_by_file_name().into_iter().filter_map(move |file| {
        let path = file.unwrap().into_path();
        let name = path.strip_prefix(&host).unwrap().to_str()?.strip_suffix(".rs")?;
        let (crate_name, name) = name.split_once("/src/")?;
        let modules = name.split('/').filter(|&part| part != "mod" && part != "lib");
        let module = Vec::from_iter([crate_name].into_iter().chain(modules)).join("::");
        (!NOT_IN_STATES.contains(&crate_name)).then(|| (module, fs::read_to_string(&path).unwrap()))
    })
}

/// Every type in those that derives `Deserialize`.
fn in_sources() -> Types {
    let mut types = Types::new();
    for (module, source) in sources().filter(|(_, source)| source.contains("Deserialize")) {
        add_items(&mut types, &module, &syn::parse_file(&source).unwrap().items);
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

fn add_items(types: &mut Types, module: &str, items: &[Item]) {
    // A bit field is saved as one number.
    let is_saved = |attributes| {
        arguments_of("derive", attributes).contains("Deserialize")
            && arguments_of("bitfield", attributes).is_empty()
    };
    for item in items {
        if let Item::Mod(item) = item
            && let Some((_, items)) = &item.content
            && arguments_of("cfg", &item.attrs).trim() != "test"
        {
            add_items(types, &format!("{module}::{}", item.ident), items);
        }
    }
    let mut add = |owner: String, members: Vec<Member>| {
        if !members.is_empty() {
            types.entry(format!("{module}::{owner}")).or_default().extend(members);
        }
    };
    for item in items {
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
fn list(types: &Types) -> String {
    let line = |(owner, members): (&String, &Vec<Member>)| {
        let names: Vec<&str> = members.iter().map(|member| &*member.name).collect();
        format!("{owner} {}\n", names.join(" "))
    };
    types.iter().map(line).collect()
}

/// Why a state that was written when `released` was the [`list`] might not be read into `types`.
fn problems(released: &str, types: &Types) -> Vec<String> {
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
        add_items(&mut types, "chip", &syn::parse_file(&source).unwrap().items);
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

#[test]
fn types_of_one_name_in_two_modules_are_kept_apart() {
    let types_of = |first: &str, second: &str| {
        let module = |name, fields| {
            format!("mod {name} {{ #[derive(Deserialize)] struct S {{ {fields} }} }}")
        };
        let source = syn::parse_file(&(module("ee", first) + &module("iop", second))).unwrap();
        let mut types = Types::new();
        add_items(&mut types, "chip", &source.items);
        types
    };
    assert_eq!(
        problems(&list(&types_of("a: u8", "b: u8")), &types_of("a: u8, b: u8", "b: u8")),
        ["chip::ee::S.b needs #[serde(default)] or an alias"]
    );
}

/// Otherwise a change to a chip's own structs would change the format.
#[test]
fn only_saved_forms_are_serialised() {
    let types = in_sources();
    let is_saved_form = |name: &str| name.contains("::saved::") || name.starts_with("state::");
    assert_eq!(Vec::from_iter(types.keys().filter(|name| !is_saved_form(name))), [""; 0]);
    assert!(types.contains_key("ipu::saved::Ipu"));
}

/// A state holds only the variants that were in use, and the fields of those.
#[test]
fn every_name_that_a_state_may_hold_is_still_understood() {
    if std::env::var_os("UPDATE_SAVED_NAMES").is_some() {
        fs::write(kept("names.txt"), list(&in_sources())).unwrap();
    }
    let problems = problems(&fs::read_to_string(kept("names.txt")).unwrap(), &in_sources());
    assert!(problems.is_empty(), "{}\n{ADVICE}", problems.join("\n"));
}
