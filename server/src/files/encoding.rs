//! Bytes as people save them, to text and back. Line ends are left as they are.

use anyhow::Context;
use schemeflow_analysis::ide::Unreadable;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How a file was saved. Encoding its text again gives the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Encoding {
    form: Form,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Utf8,
    Utf16 {
        is_big_endian: bool,
    },
    Utf32 {
        is_big_endian: bool,
    },
    /// Windows-1252, which holds all that Latin-1 prints.
    Latin1,
}

/// What Windows-1252 has at 0x80 to 0x9F. Its five gaps stand for themselves.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// The text of a file, without its byte-order mark. What is not Unicode is taken for Latin-1.
pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), Unreadable> {
    let because = |reason: &str| Unreadable::Because(reason.to_owned());
    let (mut text, form) = match wide_form(&bytes) {
        Some(form) => {
            let text = decode_wide(&bytes, form);
            (text.ok_or_else(|| because("it starts as UTF-16 or UTF-32, but is not valid"))?, form)
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, Form::Utf8),
            Err(error) if error.as_bytes().starts_with(b"\xEF\xBB\xBF") => {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let line = valid.split(|&byte| byte == b'\n').count();
                return Err(because(&format!("it is marked as UTF-8, but line {line} is not")));
            }
            Err(error) => (error.as_bytes().iter().map(|&it| latin1(it)).collect(), Form::Latin1),
        },
    };
    if is_binary(&text, form) {
        return Err(because("it is a binary file"));
    }
    let has_mark = text.starts_with(BYTE_ORDER_MARK);
    if has_mark {
        text.remove(0);
    }
    Ok((text, Encoding { form, has_mark }))
}

impl Encoding {
    pub fn encode(self, text: &str) -> anyhow::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(text.len());
        for character in self.has_mark.then_some(BYTE_ORDER_MARK).into_iter().chain(text.chars()) {
            match self.form {
                Form::Utf8 => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                Form::Utf16 { is_big_endian } => {
                    for unit in character.encode_utf16(&mut [0; 2]) {
                        bytes.extend(ordered(unit.to_be_bytes(), is_big_endian));
                    }
                }
                Form::Utf32 { is_big_endian } => {
                    bytes.extend(ordered(u32::from(character).to_be_bytes(), is_big_endian));
                }
                Form::Latin1 => {
                    bytes.push((0..=u8::MAX).find(|&byte| latin1(byte) == character).with_context(
                        || format!("the file is in Latin-1, which has no `{character}`"),
                    )?)
                }
            }
        }
        Ok(bytes)
    }
}

/// Finds UTF-16 and UTF-32 by the mark, or else by the zeros of a first character that is ASCII.
fn wide_form(bytes: &[u8]) -> Option<Form> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..0x80, 0, 0, 0, ..] => {
            Some(Form::Utf32 { is_big_endian: false })
        }
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..0x80, ..] => {
            Some(Form::Utf32 { is_big_endian: true })
        }
        [0xFF, 0xFE, ..] | [1..0x80, 0, ..] => Some(Form::Utf16 { is_big_endian: false }),
        [0xFE, 0xFF, ..] | [0, 1..0x80, ..] => Some(Form::Utf16 { is_big_endian: true }),
        _ => None,
    }
}

fn decode_wide(bytes: &[u8], form: Form) -> Option<String> {
    match (form, bytes.as_chunks(), bytes.as_chunks()) {
        (Form::Utf16 { is_big_endian }, (units, []), _) => {
            let units = units.iter().map(|&unit| u16::from_be_bytes(ordered(unit, is_big_endian)));
            char::decode_utf16(units).map(Result::ok).collect()
        }
        (Form::Utf32 { is_big_endian }, _, (units, [])) => (units.iter())
            .map(|&unit| char::from_u32(u32::from_be_bytes(ordered(unit, is_big_endian))))
            .collect(),
        _ => None,
    }
}

/// Converts between big-endian order and the file's.
fn ordered<const N: usize>(mut bytes: [u8; N], is_big_endian: bool) -> [u8; N] {
    if !is_big_endian {
        bytes.reverse();
    }
    bytes
}

fn latin1(byte: u8) -> char {
    if (0x80..0xA0).contains(&byte) { WINDOWS_1252[byte as usize - 0x80] } else { byte.into() }
}

/// Source may hold a stray zero in a string, but not many, and not among bytes that are no text.
fn is_binary(text: &str, form: Form) -> bool {
    let zeros = text.bytes().filter(|&byte| byte == 0).count();
    zeros > if form == Form::Latin1 { 0 } else { 2 + text.len() / 1000 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_text_and_the_same_bytes_again() {
        let files: [&[u8]; 9] = [
            b"(\xC3\xA9\xE2\x82\xAC\r\n",
            b"\xEF\xBB\xBF(\xC3\xA9\xE2\x82\xAC\r\n",
            b"(\xE9\x80\r\n",
            b"\xFF\xFE(\0\xE9\0\xAC\x20\r\0\n\0",
            b"(\0\xE9\0\xAC\x20\r\0\n\0",
            b"\xFE\xFF\0(\0\xE9\x20\xAC\0\r\0\n",
            b"\0(\0\xE9\x20\xAC\0\r\0\n",
            b"\xFF\xFE\0\0(\0\0\0\xE9\0\0\0\xAC\x20\0\0\r\0\0\0\n\0\0\0",
            b"\0\0\xFE\xFF\0\0\0(\0\0\0\xE9\0\0\x20\xAC\0\0\0\r\0\0\0\n",
        ];
        for bytes in files {
            let (text, encoding) = decode(bytes.to_vec()).unwrap();
            assert_eq!(text, "(é€\r\n", "{bytes:?}");
            assert_eq!(encoding.encode(&text).unwrap(), bytes);
        }
    }

    #[test]
    fn what_is_no_text_is_refused_with_the_cause() {
        let cause = |bytes: &[u8]| decode(bytes.to_vec()).unwrap_err().to_string();
        assert_eq!(cause(b"\x7FELF\x02\x01\0\0\0\0"), "it is a binary file");
        assert_eq!(cause(b"\xEF\xBB\xBFa\n\xE9"), "it is marked as UTF-8, but line 2 is not");
        assert_eq!(cause(b"\xFF\xFEa\0b"), "it starts as UTF-16 or UTF-32, but is not valid");
    }

    #[test]
    fn latin_1_refuses_what_it_cannot_hold() {
        let (_, encoding) = decode(b"\xE9".to_vec()).unwrap();
        let error = encoding.encode("λ").unwrap_err();
        assert_eq!(error.to_string(), "the file is in Latin-1, which has no `λ`");
    }
}
