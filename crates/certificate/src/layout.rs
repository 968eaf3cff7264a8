//! JSON laid out for people: a list of plain values stays on one line, so a matrix looks like one.

use serde_json::Value;

/// The text of a file that holds `value`.
pub(crate) fn readable_json(value: &impl serde::Serialize) -> String {
    format!("{}\n", indented(&serde_json::to_value(value).expect("a proof is plain data"), ""))
}

fn indented(value: &Value, indent: &str) -> String {
    let inner = format!("{indent}  ");
    let (open, close, parts, nested): (_, _, Vec<_>, _) = match value {
        Value::Array(items) => {
            let is_matrix = items
                .iter()
                .any(|item| item.is_object() || item.as_array().is_some_and(|row| row.len() > 1));
            ('[', ']', items.iter().map(|item| indented(item, &inner)).collect(), is_matrix)
        }
        Value::Object(members) => {
            let member = |(key, item): (&String, _)| {
                format!("{}: {}", Value::from(key.as_str()), indented(item, &inner))
            };
            (
                '{',
                '}',
                members.iter().map(member).collect(),
                members.values().any(|item| item.is_object() || item.is_array()),
            )
        }
        plain => return plain.to_string(),
    };
    if nested {
        format!("{open}\n{inner}{}\n{indent}{close}", parts.join(&format!(",\n{inner}")))
    } else {
        format!("{open}{}{close}", parts.join(", "))
    }
}
