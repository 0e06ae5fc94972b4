//! Tells numbers from symbols, and writes a number as implementations print it.
//!
//! Where they print one differently, as with `1e21` or a complex number, only its kind is kept.

use super::Literal;
use super::header::Header;

const SOME_NUMBER: Literal = Literal::Number(None);

/// The number that a token spells, if it spells one.
pub(super) fn parse(token: &str, header: &Header) -> Option<Literal> {
    if let Ok(integer) = token.parse() {
        return Some(Literal::Integer(integer));
    }
    if token.len() == 1 {
        return None;
    }
    let token = token.to_ascii_lowercase();
    let (mut text, mut radix, mut is_exact) = (token.as_str(), None, None);
    while let [b'#', mark, ..] = text.as_bytes() {
        match mark {
            b'e' | b'i' if is_exact.is_none() => is_exact = Some(*mark == b'e'),
            b'b' if radix.is_none() => radix = Some(2),
            b'o' if radix.is_none() => radix = Some(8),
            b'd' if radix.is_none() => radix = Some(10),
            b'x' if radix.is_none() => radix = Some(16),
            _ => return None,
        }
        text = &text[2..];
    }
    let radix = radix.unwrap_or(10);
    if header.has_exact_decimals && !text.contains('n') {
        is_exact = is_exact.or(Some(true));
    }
    match after_real(text, radix) {
        // Racket's extended-precision floats, such as `1.0t0`, are not numbers.
        Some("") if text.contains('t') => Some(Literal::Other),
        Some("") => Some(real(text, radix, is_exact).unwrap_or(SOME_NUMBER)),
        _ if is_imaginary(text, radix) => Some(SOME_NUMBER),
        Some(rest) => {
            let is_polar =
                rest.strip_prefix('@').and_then(|angle| after_real(angle, radix)) == Some("");
            (is_polar || is_imaginary(rest, radix)).then_some(SOME_NUMBER)
        }
        None => None,
    }
}

fn is_imaginary(text: &str, radix: u32) -> bool {
    text.starts_with(['+', '-']) && (&text[1..] == "i" || after_real(text, radix) == Some("i"))
}

/// The text after the real number that starts it.
fn after_real(text: &str, radix: u32) -> Option<&str> {
    // R5RS writes `#` for a digit that is not known.
    let after_digits = |text| {
        let rest = str::trim_start_matches(text, |c: char| c.is_digit(radix));
        (rest.len() < text.len()).then(|| rest.trim_start_matches('#'))
    };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let special = unsigned.strip_prefix("inf.").or_else(|| unsigned.strip_prefix("nan."));
    if let Some(rest) = special.filter(|_| unsigned.len() < text.len()) {
        return rest.strip_prefix(['0', 'f', 't']);
    }
    let mut rest = match after_digits(unsigned) {
        None => after_digits(unsigned.strip_prefix('.')?)?,
        Some(rest) => match rest.as_bytes() {
            [b'/', ..] => after_digits(&rest[1..])?,
            [b'.', ..] => after_digits(&rest[1..]).unwrap_or(rest[1..].trim_start_matches('#')),
            _ => rest,
        },
    };
    if let Some(exponent) = rest.strip_prefix(['e', 's', 'f', 'd', 'l', 't']) {
        rest = after_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))?;
    }
    Some(rest)
}

/// The value of a well-formed real number, where it is certain.
fn real(text: &str, radix: u32, is_exact: Option<bool>) -> Option<Literal> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let integer = |digits| i128::from_str_radix(digits, radix).ok();
    if let Some((numerator, denominator)) = integer(numerator).zip(integer(denominator)) {
        return match is_exact {
            Some(false) if numerator == 0 => None,
            Some(false) => inexact(numerator as f64 / denominator as f64),
            _ => ratio(numerator, denominator),
        };
    }
    let unsigned = text.trim_start_matches(['+', '-']);
    match text {
        "+inf.0" | "-inf.0" | "+nan.0" => Some(printed(text.to_owned())),
        _ if radix != 10 => None,
        _ if is_exact != Some(false) && unsigned.bytes().all(|byte| byte.is_ascii_digit()) => {
            let sign = if text.starts_with('-') { "-" } else { "" };
            Some(printed(format!("{sign}{}", unsigned.trim_start_matches('0'))))
        }
        _ if is_exact == Some(true) => {
            let (whole, fraction) = text.split_once('.')?;
            let scale = 10_i128.checked_pow(u32::try_from(fraction.len()).ok()?)?;
            ratio(format!("{whole}{fraction}").parse().ok()?, scale)
        }
        _ => inexact(text.parse().ok()?),
    }
}

fn ratio(numerator: i128, denominator: i128) -> Option<Literal> {
    if denominator == 0 {
        return None;
    }
    let (mut divisor, mut remainder) = (denominator, numerator.checked_abs()?);
    while remainder != 0 {
        (divisor, remainder) = (remainder, divisor % remainder);
    }
    Some(match (numerator / divisor, denominator / divisor) {
        (whole, 1) => {
            i64::try_from(whole).map_or_else(|_| printed(whole.to_string()), Literal::Integer)
        }
        (numerator, denominator) => printed(format!("{numerator}/{denominator}")),
    })
}

/// Outside this range, some implementations print an exponent.
fn inexact(value: f64) -> Option<Literal> {
    (value == 0.0 || (1e-3..1e7).contains(&value.abs())).then(|| printed(format!("{value:?}")))
}

fn printed(text: String) -> Literal {
    Literal::Number(Some(text.into()))
}
