//! Flow sets as JSON, for the protocol and the command line alike.

use schemeflow_analysis::ide;
use serde::Serialize;
use tower_lsp::lsp_types::Location;

use crate::places::Places;

#[derive(Serialize)]
pub(crate) struct Flow {
    values: Vec<Value>,
}

#[derive(Serialize)]
pub(crate) struct Value {
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    literal: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    origin: Option<Location>,
}

impl Flow {
    pub fn new(values: Vec<ide::Value>, places: &Places) -> Flow {
        Flow { values: values.into_iter().map(|value| Value::new(value, places)).collect() }
    }
}

impl Value {
    pub fn new(value: ide::Value, places: &Places) -> Value {
        let origin = value.origin.and_then(|origin| places.location(origin));
        Value { kind: value.kind.name(), literal: value.literal, name: value.name, origin }
    }
}

/// One item of the answer to `schemeflow/explain`.
#[derive(Serialize)]
pub(crate) struct Explanation {
    value: Value,
    description: String,
    steps: Vec<Step>,
}

#[derive(Serialize)]
struct Step {
    location: Location,
    text: String,
}

impl Explanation {
    pub fn new(explanation: ide::Explanation, places: &Places) -> Explanation {
        let step =
            |step: ide::Step| Some(Step { location: places.location(step.span)?, text: step.text });
        Explanation {
            value: Value::new(explanation.value, places),
            description: explanation.description,
            steps: explanation.steps.into_iter().filter_map(step).collect(),
        }
    }
}
