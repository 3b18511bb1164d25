//! Settings as JSON, nested as the TOML is.

use config::{Row, Value};
use serde_json::json;

/// The values of `rows`, in an object for each of their tables.
pub fn nest(rows: &[Row]) -> serde_json::Value {
    let mut root = json!({});
    for row in rows {
        let mut place = &mut root;
        for part in row.key.split('.') {
            // A plugin may describe both `a` and `a.b`, which JSON cannot nest.
            if !place.is_object() {
                *place = json!({});
            }
            place = &mut place[part];
        }
        *place = match &row.value {
            Value::Switch(switch) => json!(switch),
            Value::Integer(integer) => json!(integer),
            Value::Number(number) => json!(number),
            Value::Text(text) => json!(text.to_string_lossy()),
            Value::List(items) => json!(items),
        };
    }
    root
}
