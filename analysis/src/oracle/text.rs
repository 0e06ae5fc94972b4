//! Characters, strings, symbols and output.

use std::fmt::Write;

use super::heap::Value::{self, Boolean, Char, Integer, Void};
use super::heap::{Heap, Object};
use super::numbers;
use super::primitives::Refusal::{self, Arguments, Name};
use super::primitives::{index, part};
use crate::limits::with_stack;

/// Printing stops after about so many bytes, since data may be circular.
const LONGEST_PRINT: usize = 4_000;

impl Heap {
    /// A value as `write` or `display` prints it. All procedures look alike.
    pub fn print(&self, value: Value, is_written: bool) -> String {
        let mut text = String::new();
        self.print_to(&mut text, value, is_written).expect("a string takes any text");
        text
    }

    pub(super) fn text_primitive(
        &mut self,
        name: &str,
        arguments: &[Value],
        console: &mut String,
    ) -> Result<Value, Refusal> {
        let string = |value| match self.object(value) {
            Some(Object::String(text)) => Ok(text.as_slice()),
            _ => Err(Arguments),
        };
        let character = |value| if let Char(it) = value { Ok(it) } else { Err(Arguments) };
        let characters =
            |items: &[Value]| items.iter().map(|&it| character(it)).collect::<Result<Vec<_>, _>>();
        let text: Vec<char> = match (name, arguments) {
            ("display" | "write" | "write-string" | "write-char", &[value, ref port @ ..]) => {
                match name {
                    "write-string" => _ = string(value)?,
                    "write-char" => _ = character(value)?,
                    _ => {}
                }
                return self.emit(&self.print(value, name == "write"), port, console);
            }
            ("newline", port) => return self.emit("\n", port, console),
            ("current-output-port", []) => return Ok(Value::Console),
            ("open-output-string", []) => {
                return Ok(self.allocate(Object::StringPort(String::new())));
            }
            ("get-output-string", &[port]) => match self.object(port) {
                Some(Object::StringPort(text)) => text.chars().collect(),
                _ => return Err(Arguments),
            },
            ("string", _) => characters(arguments)?,
            ("make-string", &[count]) => vec![' '; index(count)?],
            ("make-string", &[count, fill]) => vec![character(fill)?; index(count)?],
            ("list->string", &[list]) => characters(&self.items(list).ok_or(Arguments)?)?,
            ("substring" | "string-copy", &[text, ref bounds @ ..]) => {
                part(string(text)?, bounds)?.to_vec()
            }
            ("string-append", _) => {
                arguments.iter().map(|&it| string(it)).collect::<Result<Vec<_>, _>>()?.concat()
            }
            ("symbol->string", &[Value::Symbol(name)]) => name.chars().collect(),
            ("number->string", &[number @ (Integer(_) | Value::Real(_))]) => {
                self.print(number, true).chars().collect()
            }
            ("symbol->string" | "number->string", [_]) => return Err(Arguments),
            ("string->symbol", &[text]) => {
                return Ok(Value::Symbol(String::from_iter(string(text)?).into()));
            }
            ("string->number", &[text]) => {
                return Ok(
                    numbers::parse(&String::from_iter(string(text)?)).unwrap_or(Boolean(false))
                );
            }
            ("string->list", &[text, ref bounds @ ..]) => {
                let items: Vec<_> =
                    part(string(text)?, bounds)?.iter().copied().map(Char).collect();
                return Ok(self.list(&items));
            }
            ("string-length", &[text]) => return Ok(Integer(string(text)?.len() as i64)),
            ("string-ref", &[text, at]) => {
                return string(text)?.get(index(at)?).copied().map(Char).ok_or(Arguments);
            }
            ("string-set!", &[target, at, value]) => {
                let Some(Object::String(text)) = self.object_mut(target) else {
                    return Err(Arguments);
                };
                *text.get_mut(index(at)?).ok_or(Arguments)? = character(value)?;
                return Ok(Void);
            }
            ("string=?" | "string<?" | "string>?" | "string<=?" | "string>=?", &[left, right]) => {
                return Ok(Boolean(numbers::holds(
                    name,
                    string(left)?.partial_cmp(string(right)?),
                )));
            }
            ("char=?" | "char<?" | "char>?" | "char<=?" | "char>=?", &[left, right]) => {
                return Ok(Boolean(numbers::holds(
                    name,
                    character(left)?.partial_cmp(&character(right)?),
                )));
            }
            ("integer->char", &[code]) => {
                return char::from_u32(index(code)? as u32).map(Char).ok_or(Arguments);
            }
            (_, &[value]) if name.starts_with("char-") => {
                return character_primitive(name, character(value)?);
            }
            _ => return Err(Name),
        };
        Ok(self.allocate(Object::String(text)))
    }

    fn emit(&mut self, text: &str, port: &[Value], console: &mut String) -> Result<Value, Refusal> {
        match port {
            [] | [Value::Console] => console.push_str(text),
            &[port] => match self.object_mut(port) {
                Some(Object::StringPort(written)) => written.push_str(text),
                _ => return Err(Arguments),
            },
            _ => return Err(Name),
        }
        Ok(Void)
    }

    fn print_to(&self, out: &mut String, value: Value, is_written: bool) -> std::fmt::Result {
        let sequence = |out: &mut String, open: &str, items: &[Value]| {
            out.push_str(open);
            for (at, &item) in items.iter().enumerate() {
                out.push_str(if at > 0 { " " } else { "" });
                with_stack(|| self.print_to(out, item, is_written))?;
            }
            out.write_str(")")
        };
        match (value, self.object(value)) {
            _ if out.len() > LONGEST_PRINT => Ok(()),
            _ if self.is_procedure(value) => out.write_str("#<procedure>"),
            (Boolean(truth), _) => out.write_str(if truth { "#t" } else { "#f" }),
            (Integer(integer), _) => write!(out, "{integer}"),
            (Value::Real(real), _) => write!(out, "{real:?}"),
            (Char(character), _) if is_written => write!(out, "#\\{character}"),
            (Char(character), _) => out.write_char(character),
            (Value::Symbol(name), _) => out.write_str(&name),
            (Value::Keyword(name), _) => write!(out, "#:{name}"),
            (Value::Null, _) => out.write_str("()"),
            (Void, _) => out.write_str("#<void>"),
            (_, Some(Object::String(text))) if is_written => {
                write!(out, "{:?}", String::from_iter(text))
            }
            (_, Some(Object::String(text))) => out.write_str(&String::from_iter(text)),
            (_, Some(Object::Pair(..))) => {
                let (mut items, mut tail) = (Vec::new(), value);
                while let Some((car, cdr)) = self.pair(tail).filter(|_| items.len() < LONGEST_PRINT)
                {
                    items.push(car);
                    tail = cdr;
                }
                if tail != Value::Null {
                    items.extend([Value::Symbol(".".into()), tail]);
                }
                sequence(out, "(", &items)
            }
            (_, Some(Object::Vector(items))) => sequence(out, "#(", items),
            (_, Some(Object::Values(items))) => sequence(out, "(values ", items),
            (_, Some(&Object::Condition { message, irritants })) => {
                sequence(out, "(error ", &[message, irritants])
            }
            _ => out.write_str("#<object>"),
        }
    }
}

fn character_primitive(name: &str, character: char) -> Result<Value, Refusal> {
    Ok(match name {
        "char->integer" => Integer(character as i64),
        "char-upcase" => Char(character.to_ascii_uppercase()),
        "char-downcase" => Char(character.to_ascii_lowercase()),
        "char-alphabetic?" => Boolean(character.is_alphabetic()),
        "char-numeric?" => Boolean(character.is_numeric()),
        "char-whitespace?" => Boolean(character.is_whitespace()),
        "char-upper-case?" => Boolean(character.is_uppercase()),
        "char-lower-case?" => Boolean(character.is_lowercase()),
        _ => return Err(Name),
    })
}
