//! Settings as the window writes them.

use std::fs;

use plugstation_config::{Error, Value, edited};

fn edit(bytes: &[u8], key: &str, value: Option<Value>) -> Result<Vec<u8>, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("config.toml");
    if !bytes.is_empty() {
        fs::write(&path, bytes).unwrap();
    }
    edited(&path, key, value.as_ref())
}

fn set(text: &str, key: &str, number: i64) -> String {
    String::from_utf8(edit(text.as_bytes(), key, Some(Value::Integer(number))).unwrap()).unwrap()
}

fn remove(text: &str, key: &str) -> String {
    String::from_utf8(edit(text.as_bytes(), key, None).unwrap()).unwrap()
}

#[test]
fn a_value_changes_where_it_stands_in_any_spelling() {
    for text in [
        "# Mine\n[gs] # sharp\n# why\nscale   =  1  # or 4\n\n# end\n",
        "gs.scale = 1\n",
        "gs = { scale = 1 } # inline\n",
        "\"gs.scale\" = 1\r\n# Windows\r\n",
    ] {
        assert_eq!(set(text, "gs.scale", 2), text.replace('1', "2"));
    }
}

#[test]
fn a_new_key_joins_its_table_or_gets_one() {
    assert_eq!(set("", "plugin.a.port1.b", 2), "version = 1\n\n[plugin.a.port1]\nb = 2\n");
    assert_eq!(
        set("[ee]\ncore = 'x'\n\n# next\n[gs]\n", "ee.cycle_rate", 50),
        "[ee]\ncore = 'x'\ncycle_rate = 50\n\n# next\n[gs]\n"
    );
    assert_eq!(set("ee.core = 'x'\n", "ee.cycle_rate", 50), "ee.core = 'x'\nee.cycle_rate = 50\n");
    assert_eq!(
        set("[ee]\ncore = 'x'\n# cycle_rate = 50\n", "gs.scale", 2),
        "[ee]\ncore = 'x'\n# cycle_rate = 50\n\n[gs]\nscale = 2\n"
    );
    let nested = set("plugin = { a = { b = 1 } }\n", "plugin.c.d", 2);
    assert_eq!(nested.parse::<toml::Table>().unwrap()["plugin"]["c"]["d"].as_integer(), Some(2));
}

#[test]
fn removing_a_key_keeps_the_comments_around_it() {
    assert_eq!(remove("[gs]\n# why\nscale = 2 # or 4\n", "gs.scale"), "[gs]\n# why\n# or 4\n");
    assert_eq!(remove("a.b = [\n 'c',\n]\ngs.scale = 2\n", "a.b"), "gs.scale = 2\n");
    assert_eq!(remove("ee = { a = 1, b = 2 }\n", "ee.a"), "ee = { b = 2 }\n");
    assert_eq!(remove("# nothing\n", "gs.scale"), "# nothing\n");
}

#[test]
fn comments_in_other_encodings_survive() {
    let two = || Some(Value::Integer(2));
    assert_eq!(edit(b"# caf\xE9\na = 1\n", "a", two()).unwrap(), b"# caf\xE9\na = 2\n");
    let wide: Vec<u8> =
        "\u{FEFF}# café\r\na = 1\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(edit(&wide, "a", two()).unwrap(), "# café\r\na = 2\r\n".as_bytes());
}

#[test]
fn a_broken_or_newer_file_is_refused() {
    let refusal =
        |bytes: &[u8]| edit(bytes, "gs.scale", Some(Value::Integer(2))).unwrap_err().to_string();
    assert!(refusal(b"\n[gs").contains(":2: not valid TOML"));
    assert!(refusal(b"version = 2").contains("format version 2"));
    assert!(refusal(b"gs = 1").contains("has no place for `gs.scale`"));
}

#[test]
fn no_edit_makes_a_file_too_large_to_read() {
    let error = edit(b"", "patches.enabled", Some(Value::Text("a".repeat(1 << 20).into())));
    assert!(error.unwrap_err().to_string().contains("has no room for `patches.enabled`"));
}
