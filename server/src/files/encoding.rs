//! Bytes as people save them, to text and back. Line ends are left as they are.

use anyhow::ensure;
use encoding_rs::WINDOWS_1252;
use schemeflow_analysis::ide::Unreadable;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How a file was saved.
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
    /// UTF-8 with some bytes of Latin-1 in it, as when two editors have been at work.
    Mixed,
    /// The code page that the file declares, or else Windows-1252, which holds all of Latin-1.
    CodePage(&'static encoding_rs::Encoding),
}

/// The text of a file, without its byte-order mark.
pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), Unreadable> {
    let because = |reason: &str| Unreadable::Because(reason.to_owned());
    let (mut text, form) = match wide_form(&bytes) {
        Some(form) => {
            let text = decode_wide(&bytes, form);
            (text.ok_or_else(|| because("it starts as UTF-16 or UTF-32, but is not valid"))?, form)
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, Form::Utf8),
            Err(error) => decode_narrow(error.as_bytes()),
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

/// Why [`decode`] may well be wrong about some bytes, if it may.
pub(super) fn doubt(bytes: &[u8]) -> Option<String> {
    let valid = str::from_utf8(bytes).err().filter(|_| wide_form(bytes).is_none())?.valid_up_to();
    // The languages of Latin-1 seldom have three accented letters in a row. Other scripts do.
    let is_foreign = || bytes.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    let is_doubtful = match decode_narrow(bytes).1 {
        Form::Mixed => true,
        _ => declared(bytes).is_none() && is_foreign(),
    };
    let line = bytes[..valid].split(|&byte| byte == b'\n').count();
    is_doubtful.then(|| {
        format!(
            "line {line} is not UTF-8, so it is read as Latin-1; if that is wrong, save the file \
             as UTF-8, or start it with a comment such as `; coding: shift_jis`"
        )
    })
}

impl Encoding {
    pub fn encode(self, text: &str) -> anyhow::Result<Vec<u8>> {
        let characters = self.has_mark.then_some(BYTE_ORDER_MARK).into_iter().chain(text.chars());
        let text: String = characters.collect();
        Ok(match self.form {
            Form::Utf8 | Form::Mixed => text.into_bytes(),
            Form::Utf16 { is_big_endian } => text
                .encode_utf16()
                .flat_map(|it| ordered(it.to_be_bytes(), is_big_endian))
                .collect(),
            Form::Utf32 { is_big_endian } => (text.chars())
                .flat_map(|it| ordered(u32::from(it).to_be_bytes(), is_big_endian))
                .collect(),
            Form::CodePage(page) => {
                let (bytes, _, has_gaps) = page.encode(&text);
                ensure!(
                    !has_gaps,
                    "the file is in {}, which cannot hold the new text",
                    page.name()
                );
                bytes.into_owned()
            }
        })
    }
}

/// Decodes bytes that are not valid UTF-8.
fn decode_narrow(bytes: &[u8]) -> (String, Form) {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    let page = declared(bytes)
        .filter(|&page| page == page.output_encoding() && page != encoding_rs::UTF_8);
    if page.is_none() && (sound >= stray || bytes.starts_with(b"\xEF\xBB\xBF")) {
        let latin1 = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        let parts = bytes.utf8_chunks().flat_map(|it| [it.valid().into(), latin1(it.invalid())]);
        return (parts.collect(), Form::Mixed);
    }
    let page = page.unwrap_or(WINDOWS_1252);
    (page.decode_without_bom_handling(bytes).0.into_owned(), Form::CodePage(page))
}

/// The encoding that a comment near the start names, as Guile and Emacs write it: `coding: euc-jp`.
fn declared(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(500)]);
    let name = start.split_once("coding:")?.1.trim_start();
    let name = name.split(|it: char| it.is_whitespace() || it == ';').next()?;
    encoding_rs::Encoding::for_label(name.as_bytes())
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

/// Source may hold a stray zero in a string, but not many, and not among bytes that are no text.
fn is_binary(text: &str, form: Form) -> bool {
    let zeros = text.bytes().filter(|&byte| byte == 0).count();
    zeros > if matches!(form, Form::CodePage(_)) { 0 } else { 2 + text.len() / 1000 }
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
        assert_eq!(cause(b"\xFF\xFEa\0b"), "it starts as UTF-16 or UTF-32, but is not valid");
    }

    #[test]
    fn a_guess_that_may_be_wrong_is_owned_up_to() {
        let files: [(&[u8], &str, bool); 4] = [
            (b"\ncaf\xE9", "\ncafé", false),
            (b"\n\xCE\xBB \xE9", "\nλ é", true),
            (b"\n\xEC\xE8\xF0", "\nìèð", true),
            (b"; -*- coding: cp1251; -*-\n\xEC\xE8\xF0", "; -*- coding: cp1251; -*-\nмир", false),
        ];
        for (bytes, text, is_doubtful) in files {
            assert_eq!(decode(bytes.to_vec()).unwrap().0, text);
            assert_eq!(doubt(bytes).is_some_and(|it| it.starts_with("line 2 is not")), is_doubtful);
        }
    }
}
