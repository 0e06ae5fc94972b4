//! The names of the analyses.

use std::fmt;
use std::str::FromStr;

/// Which flow analysis to run. It is read from, and shown as, a name such as `default` or `p4f:1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Method(pub(crate) Option<Published>);

/// An analysis from a paper, with its number of call sites where it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Published {
    ZeroCfa,
    KCfa(u8),
    P4f(u8),
    Aac(u8),
    Pdcfa(u8),
    MCfa(u8),
    Cfa2,
    BigCfa2,
}

impl FromStr for Method {
    type Err = String;

    fn from_str(text: &str) -> Result<Method, String> {
        let (name, depth) =
            text.split_once(':').map_or((text, None), |(name, depth)| (name, Some(depth)));
        let depth_of = |make: fn(u8) -> Published| {
            let depth = depth.and_then(|depth| depth.parse().ok());
            depth.map(make).ok_or_else(|| {
                format!("`{name}` needs a number of call sites from 0 to 255, as in `{name}:1`")
            })
        };
        Ok(Method(Some(match (name, depth) {
            ("default", None) => return Ok(Method(None)),
            ("0cfa", None) => Published::ZeroCfa,
            ("cfa2", None) => Published::Cfa2,
            ("big-cfa2", None) => Published::BigCfa2,
            ("kcfa", _) => depth_of(Published::KCfa)?,
            ("p4f", _) => depth_of(Published::P4f)?,
            ("aac", _) => depth_of(Published::Aac)?,
            ("pdcfa", _) => depth_of(Published::Pdcfa)?,
            ("mcfa", _) => depth_of(Published::MCfa)?,
            _ => {
                let names =
                    "default, 0cfa, kcfa:K, p4f:K, aac:K, pdcfa:K, mcfa:M, cfa2 and big-cfa2";
                return Err(format!("no analysis is named {text:?}; there are {names}"));
            }
        })))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&match self.0 {
            None => "default".to_owned(),
            Some(Published::ZeroCfa) => "0cfa".to_owned(),
            Some(Published::Cfa2) => "cfa2".to_owned(),
            Some(Published::BigCfa2) => "big-cfa2".to_owned(),
            Some(Published::KCfa(depth)) => format!("kcfa:{depth}"),
            Some(Published::P4f(depth)) => format!("p4f:{depth}"),
            Some(Published::Aac(depth)) => format!("aac:{depth}"),
            Some(Published::Pdcfa(depth)) => format!("pdcfa:{depth}"),
            Some(Published::MCfa(depth)) => format!("mcfa:{depth}"),
        })
    }
}
