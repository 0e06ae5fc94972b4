//! The meaning of one token: symbols, strings, characters and the `#` constants.

use std::borrow::Cow;

use super::header::{Header, Notation};
use super::{DatumKind, Literal, Symbol, number};

/// Decodes a whole token, or says what is wrong with it.
pub(super) fn decode(token: &str, header: &Header, folds_case: bool) -> Result<DatumKind, String> {
    let notation = header.notation;
    let symbol = |name: &str| Ok(DatumKind::Symbol(Symbol::from(name)));
    let literal = match token.as_bytes() {
        [b'"', ..] => Literal::String(unescape(&token[1..token.len() - 1], notation)?.into()),
        [b'#', b'\\', ..] => Literal::Char(character(&token[2..], notation)?),
        [b'#', b':', ..] => {
            Literal::Keyword(Symbol::from(&name(&token[2..], notation, folds_case)?))
        }
        [b'#', b'%' | b'#', ..] => return symbol(&name(token, notation, folds_case)?),
        [b'#', b'{', .., b'}', b'#'] => {
            return symbol(&unescape_symbol(&token[2..token.len() - 2]));
        }
        [b'#', b'{', .., b'}'] => return symbol(token),
        [b'#', b'"', ..] => byte_string(&token[2..token.len() - 1])?,
        // The models tell the patterns over bytes by their not being `Other`.
        [b'#', b'r' | b'p', b'x', b'#', .., b'"'] => Literal::Foreign,
        [b'#', b'r' | b'p', b'x', .., b'"'] => Literal::Other,
        [b'#', b'<', b'<', ..] => Literal::String(here_string(token).into()),
        [b'#', b'<', b'#', ..] | [b'#', b'*', ..] => Literal::Foreign,
        // Chez Scheme's `#3%car` is `car` without its checks.
        [b'#', b'2' | b'3', b'%', _, ..] => return symbol(&token[3..]),
        [b'#', b'0'..=b'9', .., b'#'] => {
            let label = token[1..token.len() - 1].parse();
            return label.map(DatumKind::LabelReference).map_err(|_| unknown(token));
        }
        [b'#', ..] => match &*token.to_ascii_lowercase() {
            "#t" | "#true" => Literal::Boolean(true),
            "#f" | "#false" => Literal::Boolean(false),
            "#!eof" => Literal::Eof,
            "#!void" | "#!unspecific" => Literal::Void,
            "#nil" | "#!default" | "#!bwp" | "#!base-rtd" => Literal::Foreign,
            marker @ ("#!optional" | "#!rest" | "#!key" | "#!aux") => return symbol(marker),
            "#lang" => return Err("`#lang` and a language's name must come first in a file".into()),
            _ => number::parse(token, header).ok_or_else(|| unknown(token))?,
        },
        [b'0'..=b'9' | b'+' | b'-' | b'.', ..] => match number::parse(token, header) {
            Some(number) => number,
            None => return symbol(&name(token, notation, folds_case)?),
        },
        _ => return symbol(&name(token, notation, folds_case)?),
    };
    Ok(DatumKind::Literal(literal))
}

fn unknown(token: &str) -> String {
    format!("`{}` is not a token of Scheme or Racket", excerpt(token))
}

/// The start of a token, fit to stand in a message.
fn excerpt(token: &str) -> String {
    let shown = token.chars().take(24).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    shown.chain(token.chars().nth(24).map(|_| '…')).collect()
}

/// The name that a symbol's or keyword's text spells.
fn name(text: &str, notation: Notation, folds_case: bool) -> Result<Cow<'_, str>, String> {
    let fold =
        |text| if folds_case { Cow::Owned(str::to_lowercase(text)) } else { Cow::Borrowed(text) };
    if notation == Notation::Guile || !text.bytes().any(|byte| byte == b'|' || byte == b'\\') {
        return Ok(fold(text));
    }
    if notation == Notation::Scheme {
        return Ok(match text.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')) {
            Some(quoted) => unescape(quoted, notation).unwrap_or(Cow::Borrowed(quoted)),
            None if text.contains("\\x") => unescape_symbol(&fold(text)).into(),
            None => fold(text),
        });
    }
    let (mut name, mut is_quoted) = (String::new(), false);
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '|' => is_quoted = !is_quoted,
            _ if is_quoted => name.push(letter),
            '\\' => name.push(letters.next().ok_or("expected a character after `\\`")?),
            _ if folds_case => name.extend(letter.to_lowercase()),
            _ => name.push(letter),
        }
    }
    Ok(name.into())
}

/// Decodes `\x41;`. Any other backslash quotes the character after it.
fn unescape_symbol(mut text: &str) -> String {
    let mut name = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        name.push_str(before);
        let mut letters = after.chars();
        let (letter, rest) = match after.strip_prefix('x').and_then(terminated_hex) {
            Some((letter, rest)) => (Some(letter), rest),
            None => (letters.next(), letters.as_str()),
        };
        name.extend(letter);
        text = rest;
    }
    name + text
}

fn character(name: &str, notation: Notation) -> Result<char, String> {
    // Guile writes a combining character on a dotted circle.
    let mut letters =
        name.strip_prefix('\u{25cc}').filter(|s| !s.is_empty()).unwrap_or(name).chars();
    let first = letters.next().ok_or("expected a character after `#\\`")?;
    let rest = letters.as_str();
    let code = |digits: &str, radix| {
        let value = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
        value.and_then(char::from_u32)
    };
    let by_code = match first {
        _ if rest.is_empty() || rest == "\u{25cc}" => Some(first),
        'x' if notation != Notation::Racket => code(rest, 16),
        'u' | 'U' => code(rest.strip_prefix('+').unwrap_or(rest), 16),
        '0'..='7' => code(name, 8),
        _ => None,
    };
    by_code.or_else(|| named_character(&name.to_ascii_lowercase())).ok_or_else(|| {
        let advice = match code(rest, 16) {
            Some(_) if first == 'x' => format!("; Racket writes it `#\\u{rest}`"),
            _ => String::new(),
        };
        format!("`#\\{}` is not the name of a character{advice}", excerpt(name))
    })
}

fn named_character(name: &str) -> Option<char> {
    const CONTROLS: &str = "nul soh stx etx eot enq ack bel bs ht lf vt ff cr so si \
                            dle dc1 dc2 dc3 dc4 nak syn etb can em sub esc fs gs rs us sp";
    Some(match name {
        "space" => ' ',
        "newline" | "linefeed" | "nl" => '\n',
        "tab" => '\t',
        "return" => '\r',
        "null" => '\0',
        "alarm" => '\x07',
        "backspace" => '\x08',
        "vtab" => '\x0b',
        "page" | "np" => '\x0c',
        "escape" | "altmode" => '\x1b',
        "delete" | "rubout" | "del" => '\x7f',
        "nel" => '\u{85}',
        "nbsp" => '\u{a0}',
        "ls" => '\u{2028}',
        _ => char::from(CONTROLS.split(' ').position(|control| control == name)? as u8),
    })
}

fn byte_string(contents: &str) -> Result<Literal, String> {
    let bytes = unescape(contents, Notation::Racket)?.chars().map(u8::try_from).collect();
    match bytes {
        Ok(bytes) => Ok(Literal::Bytevector(bytes)),
        Err(_) => Err("a byte string holds only characters up to `\\377`".into()),
    }
}

/// The lines between the first and the last.
fn here_string(token: &str) -> String {
    let lines = with_plain_line_ends(token);
    let body = lines.split_once('\n').and_then(|(_, rest)| rest.rsplit_once('\n'));
    body.map_or("", |(body, _)| body).to_owned()
}

/// A file gives the same strings whichever line ends it is saved with.
fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

fn unescape(contents: &str, notation: Notation) -> Result<Cow<'_, str>, String> {
    let contents = with_plain_line_ends(contents);
    if !contents.contains('\\') {
        return Ok(contents);
    }
    let (mut string, mut rest) = (String::with_capacity(contents.len()), &*contents);
    while let Some((before, after)) = rest.split_once('\\') {
        string.push_str(before);
        let Some((letter, after)) = escape(after, notation) else {
            let shown =
                after.split(|c: char| !c.is_alphanumeric()).next().filter(|s| !s.is_empty());
            let shown = shown.map_or_else(|| after.chars().take(1).collect(), excerpt);
            return Err(format!(
                "`\\{shown}` is not an escape; a backslash itself is written `\\\\`"
            ));
        };
        string.extend(letter);
        rest = after;
    }
    Ok((string + rest).into())
}

/// The character, if any, for the text after a backslash, and the text after the escape.
fn escape(text: &str, notation: Notation) -> Option<(Option<char>, &str)> {
    const BLANKS: [char; 2] = [' ', '\t'];
    if let Some(next_line) = text.trim_start_matches(BLANKS).strip_prefix('\n') {
        let skips_indentation = notation == Notation::Scheme;
        return Some((
            None,
            if skips_indentation { next_line.trim_start_matches(BLANKS) } else { next_line },
        ));
    }
    let mut letters = text.chars();
    let (first, rest) = (letters.next()?, letters.as_str());
    let coded = |digits, radix, most| {
        leading_number(digits, radix, most)
            .and_then(|(code, rest)| Some((char::from_u32(code)?, rest)))
    };
    let (letter, rest) = match first {
        'a' => ('\x07', rest),
        'b' => ('\x08', rest),
        't' => ('\t', rest),
        'n' => ('\n', rest),
        'v' => ('\x0b', rest),
        'f' => ('\x0c', rest),
        'r' => ('\r', rest),
        'e' => ('\x1b', rest),
        '"' | '\\' | '\'' => (first, rest),
        '|' | '(' if notation != Notation::Racket => (first, rest),
        '0' if notation == Notation::Guile => ('\0', rest),
        '0'..='7' => coded(text, 8, 3)?,
        'x' if notation == Notation::Scheme => {
            terminated_hex(rest).or_else(|| coded(rest, 16, 2))?
        }
        'x' => coded(rest, 16, 2)?,
        'u' => coded(rest, 16, 4).or_else(|| surrogate_pair(rest))?,
        'U' => coded(rest, 16, if notation == Notation::Guile { 6 } else { 8 })?,
        _ => return None,
    };
    Some((Some(letter), rest))
}

fn leading_number(text: &str, radix: u32, most_digits: usize) -> Option<(u32, &str)> {
    let count = text.chars().take(most_digits).take_while(|c| c.is_digit(radix)).count();
    Some((u32::from_str_radix(&text[..count], radix).ok()?, &text[count..]))
}

fn terminated_hex(text: &str) -> Option<(char, &str)> {
    let (code, rest) = leading_number(text, 16, 16)?;
    Some((char::from_u32(code)?, rest.strip_prefix(';')?))
}

fn surrogate_pair(text: &str) -> Option<(char, &str)> {
    let (high, rest) = leading_number(text, 16, 4)?;
    let (low, rest) = leading_number(rest.strip_prefix("\\u")?, 16, 4)?;
    Some((char::decode_utf16([high as u16, low as u16]).next()?.ok()?, rest))
}
