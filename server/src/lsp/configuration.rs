//! The client's settings: the section `schemeflow`, which `docs/protocol.md` describes.

use std::path::{Path, PathBuf};

use schemeflow_analysis::ide::Settings;
use serde::de::DeserializeOwned;
use serde_json::Value;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Configuration {
    pub settings: Settings,
    pub callee_hints: bool,
    pub value_hints: bool,
    pub caller_lenses: bool,
}

impl Configuration {
    pub fn new(settings: Settings) -> Configuration {
        Configuration { settings, callee_hints: true, value_hints: false, caller_lenses: true }
    }

    /// Takes over the settings that a section names, and says what is wrong with those it cannot.
    /// Relative library paths start from `folder`.
    pub fn read(&mut self, section: &Value, folder: Option<&Path>) -> Vec<String> {
        let section = section.get("schemeflow").unwrap_or(section);
        let mut reader = Reader { section, complaints: Vec::new() };
        match reader.get::<String>("dialect").as_deref() {
            None => {}
            Some("auto") => self.settings.dialect = None,
            Some(name) => match name.parse() {
                Ok(dialect) => self.settings.dialect = Some(dialect),
                Err(error) => reader.complain("dialect", error),
            },
        }
        match reader.get::<String>("analysis").map(|name| name.parse()) {
            None => {}
            Some(Ok(method)) => self.settings.method = method,
            Some(Err(error)) => reader.complain("analysis", error),
        }
        reader.set("topLevelEscapes", &mut self.settings.top_level_escapes);
        reader.set("diagnostics.mayFail", &mut self.settings.may_fail);
        reader.set("inlayHints.callees", &mut self.callee_hints);
        reader.set("inlayHints.values", &mut self.value_hints);
        reader.set("codeLens.callers", &mut self.caller_lenses);
        if let Some(paths) = reader.get::<Vec<PathBuf>>("libraryPaths") {
            let absolute = |path: PathBuf| match path.strip_prefix("~") {
                Ok(rest) => Some(std::env::home_dir()?.join(rest)),
                Err(_) if path.has_root() => Some(path),
                Err(_) => Some(folder?.join(path)),
            };
            self.settings.library_paths = paths.into_iter().filter_map(absolute).collect();
        }
        reader.complaints
    }
}

struct Reader<'a> {
    section: &'a Value,
    complaints: Vec<String>,
}

impl Reader<'_> {
    /// A setting, whether the client nests its parts or keeps the dots.
    fn get<T: DeserializeOwned>(&mut self, name: &str) -> Option<T> {
        let nested = || name.split('.').try_fold(self.section, |value, part| value.get(part));
        let value = self.section.get(name).or_else(nested).filter(|value| !value.is_null())?;
        T::deserialize(value).map_err(|error| self.complain(name, error)).ok()
    }

    fn set<T: DeserializeOwned>(&mut self, name: &str, setting: &mut T) {
        if let Some(value) = self.get(name) {
            *setting = value;
        }
    }

    fn complain(&mut self, name: &str, error: impl std::fmt::Display) {
        self.complaints.push(format!("The setting schemeflow.{name} is ignored: {error}"));
    }
}
