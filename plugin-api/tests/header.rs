//! Generates `include/plugstation.h`, and holds it to the source and to the released layout.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const OPENING: &str = r#"// The plugin ABI of plugstation, version 1. MIT OR Apache-2.0.
// Generated from plugin-api by its test `header`. Do not edit.
//
// A plugin library exports one function, which PS_EXPORT defines. It returns descriptors, and each
// descriptor names its tables of functions. Every struct here is frozen: a new ability is a new
// table with a new name, so a library that works today works with every later host.
//
// - A function may be NULL only where its comment says so.
// - The brackets that end a comment name the calling thread. The host never calls one instance from
//   two threads at once, but the thread may change between calls.
// - Several instances may be alive together, so keep no global state.
// - Strings end in a NUL and are UTF-8, except that a path on Unix is any bytes.
// - No exception or longjmp may leave a function. A library is never unloaded.

#ifndef PLUGSTATION_H
#define PLUGSTATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
"#;

const CLOSING: &str = r#"
// ==== The library ====

#ifdef _WIN32
#define PS_VISIBLE __declspec(dllexport)
#else
#define PS_VISIBLE __attribute__((visibility("default")))
#endif

// The library's plugins, ended by NULL. The array belongs to the library, and never changes.
// [any thread, any number of times, also in a process that only lists plugins]
PS_VISIBLE const PsPlugin *const *plugstation_plugins(void);

// Defines that function from the addresses of one or more descriptors.
#define PS_EXPORT(...)                                                \
    const PsPlugin *const *plugstation_plugins(void) {                \
        static const PsPlugin *const plugins[] = {__VA_ARGS__, NULL}; \
        return plugins;                                               \
    }

#ifdef __cplusplus
}
#endif

#endif
"#;

/// Each is generated alone, so that constants stay beside their table.
const SECTIONS: [(&str, &str); 12] = [
    ("The host", "abi/host.rs"),
    ("Descriptors", "abi/plugin.rs"),
    ("Input", "abi/pad.rs"),
    ("Multitaps", "abi/multitap.rs"),
    ("Sound output", "abi/audio.rs"),
    ("Discs", "abi/cdvd.rs"),
    ("Saving and loading", "abi/state.rs"),
    ("The sound chip's state", "spu2/state.rs"),
    ("The sound chip", "abi/spu2.rs"),
    ("The renderer's state", "gs/state.rs"),
    ("The display", "gs/display.rs"),
    ("The renderer", "abi/gs.rs"),
];

/// The structs that the safe traits share with C, and their names there.
const SHARED: [(&str, &str); 8] = [
    ("DisplayRegisters", "PsDisplayRegisters"),
    ("State", "PsGsState"),
    ("Vertex", "PsGsVertex"),
    ("PathState", "PsGsPath"),
    ("TransferState", "PsGsTransfer"),
    ("Spu2State", "PsSpu2State"),
    ("Spu2Voice", "PsSpu2Voice"),
    ("Spu2Core", "PsSpu2Core"),
];

fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn generate_section(file: &str) -> String {
    let source = fs::read_to_string(in_crate("src").join(file)).unwrap();
    // cbindgen drops C strings, so a number stands in for the one that a section may have.
    const STAND_IN: &str = "123456789";
    let string = source.split_once(": &CStr = c").and_then(|(_, rest)| rest.split_once(';'));
    let string = string.map_or("", |(string, _)| string);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("section.rs");
    fs::write(&path, source.replace(&format!("&CStr = c{string}"), &format!("u32 = {STAND_IN}")))
        .unwrap();

    let declared =
        source.lines().filter_map(|line| line.strip_prefix("pub struct Ps")?.split(' ').next());
    let mut config = cbindgen::Config {
        language: cbindgen::Language::C,
        documentation_style: cbindgen::DocumentationStyle::C99,
        no_includes: true,
        usize_is_size_t: true,
        tab_width: 4,
        ..Default::default()
    };
    config.export.include = declared.map(|name| format!("Ps{name}")).collect();
    config.export.include.extend(SHARED.map(|(name, _)| name.to_owned()));
    config.export.rename = SHARED.map(|(name, in_c)| (name.to_owned(), in_c.to_owned())).into();
    let mut text = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(path)
        .generate()
        .unwrap()
        .write(&mut text);
    String::from_utf8(text).unwrap().replace(STAND_IN, string)
}

#[test]
fn header_is_not_stale() {
    let sections = SECTIONS.map(|(title, file)| {
        format!("\n// ==== {title} ====\n\n{}\n", generate_section(file).trim())
    });
    let fresh = format!("{OPENING}{}{CLOSING}", sections.concat());
    let path = in_crate("include/plugstation.h");
    if std::env::var_os("UPDATE_HEADER").is_some() {
        fs::write(&path, &fresh).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == fresh, "run this test again with UPDATE_HEADER=1");
}

/// The header follows the source, so this holds the Rust structs as well.
#[test]
fn every_released_declaration_is_unchanged() {
    let header = fs::read_to_string(in_crate("include/plugstation.h")).unwrap();
    let current = declarations(&header);
    let released = declarations(include_str!("version-1.txt"));
    assert!(released.len() > 70);
    for declaration in released {
        assert!(current.contains(&declaration), "this was released, and is frozen: {declaration}");
    }
}

/// Each constant and type, without comments or layout.
fn declarations(header: &str) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    let mut in_struct = false;
    for line in header.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        let line = line.split_whitespace().collect::<Vec<_>>().join(" ");
        if in_struct {
            in_struct = !line.starts_with('}');
            *found.last_mut().unwrap() += &if line.is_empty() { line } else { format!(" {line}") };
        } else if line.starts_with("typedef")
            || line.starts_with("#define PS_") && !line.ends_with('\\')
        {
            in_struct = line.ends_with('{');
            found.push(line);
        }
    }
    found
}

#[test]
#[cfg(unix)]
fn c_sees_the_sizes_that_rust_does() {
    use plugstation_plugin_api::{abi, gs, spu2};

    macro_rules! sizes {
        ($($name:ident),*) => { vec![$((stringify!($name), size_of::<abi::$name>())),*] };
    }
    let mut sizes =
        sizes![PsHost, PsPlugin, PsSetting, PsTable, PsPadState, PsDisc, PsFrame, PsSpu2Signals];
    sizes.extend([("PsGsState", gs::State::BYTES), ("PsSpu2State", spu2::Spu2State::BYTES)]);
    let asserts = sizes
        .iter()
        .map(|(name, size)| format!("_Static_assert(sizeof({name}) == {size}, \"{name}\");\n"));
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("sizes.c");
    fs::write(&source, format!("#include <plugstation.h>\n{}", asserts.collect::<String>()))
        .unwrap();
    let mut compiler = Command::new("cc");
    compiler.args(["-std=c11", "-pedantic", "-Wall", "-Werror", "-fsyntax-only", "-I"]);
    assert!(compiler.arg(in_crate("include")).arg(source).status().unwrap().success());
}
