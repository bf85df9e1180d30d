//! The YAML of parameter files and of `-p`, read as rcl reads it.
//!
//! The parser is a port of libyaml, which rcl uses. Stricter parsers refuse the loosely indented
//! lists that many robots' files have.

use anyhow::{Result, bail};
use libyaml_safer::{EventData, Parser, ScalarStyle};
use r2r::ParameterValue as Value;

use crate::ros::panics;

const PARAMETERS_KEY: &str = "ros__parameters";
const TEXT_TAG: &str = "tag:yaml.org,2002:str";

/// A value, and how it was spelt.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SpeltValue {
    pub(super) value: Value,
    /// The scalar as it was typed, or `None` for a list. Text parameters need it: to rcl, `N` is
    /// false and `08` is a number, but both may be names of places.
    pub(super) spelling: Option<String>,
}

/// One parameter of a file.
#[derive(Debug, PartialEq)]
pub(super) struct Entry {
    /// The keys above `ros__parameters`, joined by slashes.
    pub(super) section: String,
    /// The keys below `ros__parameters`, joined by dots.
    pub(super) name: String,
    pub(super) written: SpeltValue,
    pub(super) line: u64,
}

/// The parameters of a file, in their order. Whatever lies outside a section is for rcl to refuse.
pub(super) fn read_file(bytes: &[u8]) -> Result<Vec<Entry>> {
    let entry = |leaf: Leaf| {
        let is_divider = |key: &String| key.starts_with(PARAMETERS_KEY);
        let (above, below) = leaf.keys.split_at(leaf.keys.iter().position(is_divider)?);
        (below.len() > 1).then(|| Entry {
            section: above.join("/"),
            name: below[1..].join("."),
            written: leaf.written,
            line: leaf.line,
        })
    };
    Ok(leaves(bytes)?.into_iter().filter_map(entry).collect())
}

/// Reads the value that follows `:=` in a `-p` option.
pub(super) fn read_value(text: &str) -> Result<SpeltValue> {
    match leaves(text.as_bytes())?.pop() {
        Some(leaf) if leaf.keys.is_empty() => Ok(leaf.written),
        Some(_) => bail!("expected a value or a list, not a mapping; put text in quotes"),
        None => Ok(scalar(String::new(), true)),
    }
}

/// A scalar or a list, with the keys that lead to it.
struct Leaf {
    keys: Vec<String>,
    written: SpeltValue,
    line: u64,
}

/// All scalars and lists in `bytes`. The parser panics on a block scalar without a final newline,
/// so one is added. It also panics on some broken input, which becomes an error.
fn leaves(bytes: &[u8]) -> Result<Vec<Leaf>> {
    let is_utf16 = bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff");
    let mut bytes = bytes.to_vec();
    bytes.extend((!is_utf16 && !bytes.ends_with(b"\n")).then_some(b'\n'));
    panics::catch(|| parse(&bytes)).unwrap_or_else(|_| bail!("this is not valid YAML"))
}

fn parse(bytes: &[u8]) -> Result<Vec<Leaf>> {
    let mut parser = Parser::new();
    parser.set_input(bytes);
    let mut leaves = Vec::new();
    // For each open mapping, the key whose value is being read.
    let mut open: Vec<Option<String>> = Vec::new();
    let mut line = 1;
    loop {
        let event = parser.parse()?;
        let here = event.start_mark.line + 1;
        let written = match (event.data, open.last_mut()) {
            (EventData::StreamEnd, _) => return Ok(leaves),
            (EventData::Alias { .. }, _) => bail!("line {here}: ROS does not support aliases"),
            (EventData::Scalar { value, .. }, Some(key @ None)) => {
                (*key, line) = (Some(value), here);
                continue;
            }
            (EventData::MappingStart { .. }, _) => {
                open.push(None);
                continue;
            }
            (EventData::MappingEnd, _) => {
                open.pop();
                None
            }
            (EventData::SequenceStart { .. }, _) => Some(rest_of_list(&mut parser)?),
            (other, _) => scalar_of(other),
        };
        leaves.extend(written.map(|written| Leaf {
            keys: open.iter().flatten().cloned().collect(),
            written,
            line,
        }));
        if let Some(key) = open.last_mut() {
            *key = None;
        }
    }
}

/// Reads a list whose start has been consumed. Our nodes take only lists of text, so any other list
/// is `NotSet`.
fn rest_of_list(parser: &mut Parser<&[u8]>) -> Result<SpeltValue> {
    let (mut items, mut depth) = (Vec::new(), 1);
    loop {
        let event = parser.parse()?.data;
        match event {
            EventData::SequenceStart { .. } => depth += 1,
            EventData::SequenceEnd if depth == 1 => break,
            EventData::SequenceEnd => depth -= 1,
            _ => {}
        }
        items.push(scalar_of(event).and_then(|item| item.value.try_into().ok()));
    }
    let texts: Option<Vec<String>> = items.into_iter().collect();
    Ok(SpeltValue {
        value: texts.map_or(Value::NotSet, Value::StringArray),
        spelling: None,
    })
}

fn scalar_of(event: EventData) -> Option<SpeltValue> {
    let EventData::Scalar {
        value, style, tag, ..
    } = event
    else {
        return None;
    };
    let is_quoted = matches!(style, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted);
    Some(scalar(value, is_quoted || tag.as_deref() == Some(TEXT_TAG)))
}

fn scalar(spelling: String, is_text: bool) -> SpeltValue {
    let typed = boolean(&spelling)
        .map(Value::Bool)
        .or_else(|| integer(&spelling).map(Value::Integer))
        .or_else(|| double(&spelling).map(Value::Double))
        .filter(|_| !is_text);
    SpeltValue {
        value: typed.unwrap_or_else(|| Value::String(spelling.clone())),
        spelling: Some(spelling),
    }
}

fn boolean(text: &str) -> Option<bool> {
    match text {
        "y" | "Y" | "yes" | "Yes" | "YES" | "on" | "On" | "ON" => Some(true),
        "n" | "N" | "no" | "No" | "NO" | "off" | "Off" | "OFF" => Some(false),
        "true" | "True" | "TRUE" => Some(true),
        "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

/// Parses as C's `strtoll` does, for which a leading zero means octal.
fn integer(text: &str) -> Option<i64> {
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let (radix, digits) = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(digits) => (16, digits),
        None if digits.starts_with('0') => (8, digits),
        None => (10, digits),
    };
    let has_second_sign = digits.starts_with(['+', '-']);
    let number = i64::from_str_radix(&format!("{sign}{digits}"), radix);
    number.ok().filter(|_| !has_second_sign)
}

fn double(text: &str) -> Option<f64> {
    match text.trim_start_matches(['+', '-']) {
        ".inf" | ".Inf" | ".INF" | ".nan" | ".NaN" | ".NAN" => text.replace('.', "").parse().ok(),
        // rcl treats a number that overflows as text.
        word if word.contains(|letter: char| letter.is_ascii_digit()) => {
            text.parse().ok().filter(|number: &f64| number.is_finite())
        }
        _ => text.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_typed_as_by_rcl() {
        let text = |text: &str| Value::String(text.to_owned());
        for (spelling, expected) in [
            ("N", Value::Bool(false)),
            ("On", Value::Bool(true)),
            ("-12", Value::Integer(-12)),
            ("010", Value::Integer(8)),
            ("-0x1F", Value::Integer(-31)),
            ("08", Value::Double(8.0)),
            ("1e3", Value::Double(1000.0)),
            ("-.inf", Value::Double(f64::NEG_INFINITY)),
            ("inf", Value::Double(f64::INFINITY)),
            ("9223372036854775808", Value::Double(2f64.powi(63))),
            ("1e999", text("1e999")),
            ("0x-1", text("0x-1")),
            ("'5'", text("5")),
            ("!!str true", text("true")),
            ("king:3,4", text("king:3,4")),
            ("[a, '1']", Value::StringArray(vec!["a".into(), "1".into()])),
            ("[]", Value::StringArray(Vec::new())),
            ("[1, 2]", Value::NotSet),
            ("[[a], b]", Value::NotSet),
        ] {
            assert_eq!(read_value(spelling).unwrap().value, expected, "{spelling}");
        }
    }

    #[test]
    fn keys_make_sections_and_names() {
        let file = "a:\n  b:\n    ros__parameters:\n      list: [1,\n    2]\n      \
                    c: {d: x}\n      e: 1\n  f: {ros__parameters: {g: 2}}\n---\n\
                    /**: {ros__parameters: {h: 3}}\n";
        let entries = read_file(file.as_bytes()).unwrap();
        let found = entries
            .iter()
            .map(|entry| (entry.section.as_str(), entry.name.as_str(), entry.line));
        let expected = [
            ("a/b", "list", 4),
            ("a/b", "c.d", 6),
            ("a/b", "e", 7),
            ("a/f", "g", 8),
            ("/**", "h", 10),
        ];
        assert_eq!(found.collect::<Vec<_>>(), expected);
    }
}
