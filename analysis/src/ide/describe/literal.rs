//! Constants as `write` prints them. The result is one line with no control characters.

use crate::syntax::Literal;

pub(in crate::ide) fn written(literal: &Literal) -> Option<String> {
    Some(match literal {
        Literal::Boolean(truth) => if *truth { "#t" } else { "#f" }.to_owned(),
        Literal::Integer(integer) => integer.to_string(),
        Literal::Number(text) => text.as_deref()?.to_owned(),
        &Literal::Char(character) => format!("#\\{}", character_name(character)),
        Literal::String(string) => delimited(string, '"'),
        Literal::Symbol(name) => identifier(name),
        Literal::Keyword(name) => format!("#:{}", identifier(name)),
        Literal::Null => "()".to_owned(),
        _ => return None,
    })
}

/// A name as it must be written to be read again.
pub(in crate::ide) fn identifier(name: &str) -> String {
    let is_plain =
        |it: char| !(is_hidden(it) || it.is_whitespace() || "()[]{}\"';`,|\\".contains(it));
    let digits = name.strip_prefix(['+', '-']).unwrap_or(name);
    let is_number = digits.contains(|it: char| it.is_ascii_digit())
        && digits.replacen('/', "", 1).parse::<f64>().is_ok();
    let is_hashed = name.starts_with('#') && !name.starts_with("#%");
    match name.chars().all(is_plain) && !matches!(name, "" | ".") && !is_number && !is_hashed {
        true => name.to_owned(),
        false => delimited(name, '|'),
    }
}

fn character_name(character: char) -> String {
    let name = match character {
        '\0' => "null",
        '\x07' => "alarm",
        '\x08' => "backspace",
        '\t' => "tab",
        '\n' => "newline",
        '\r' => "return",
        '\x1b' => "escape",
        ' ' => "space",
        '\x7f' => "delete",
        _ if is_hidden(character) || character.is_whitespace() => {
            return format!("x{:x}", character as u32);
        }
        _ => return character.to_string(),
    };
    name.to_owned()
}

fn delimited(text: &str, delimiter: char) -> String {
    let mut written = String::from(delimiter);
    for character in text.chars() {
        match character {
            '\n' => written.push_str("\\n"),
            '\r' => written.push_str("\\r"),
            '\t' => written.push_str("\\t"),
            _ if character == delimiter || character == '\\' => written.extend(['\\', character]),
            _ if is_hidden(character) => written.push_str(&format!("\\x{:x};", character as u32)),
            _ => written.push(character),
        }
    }
    written.push(delimiter);
    written
}

/// Controls, line separators, and the marks that reorder the text around them.
fn is_hidden(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
