//! The JSON form of a game.
//!
//! One schema serves both directions. Its parameter is the type of names and numbers: a string when
//! writing, and when reading a slice of the source, so that an error can point at it.

mod read;
mod write;

use serde::{Deserialize, Serialize};

pub(crate) use read::read;
pub use write::to_json;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a game")]
struct GameForm<S> {
    #[serde(default = "Vec::new")]
    clocks: Vec<S>,
    init: Option<S>,
    locations: Vec<LocationForm<S>>,
    #[serde(default = "Vec::new")]
    edges: Vec<EdgeForm<S>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a location")]
struct LocationForm<S> {
    name: S,
    kind: S,
    #[serde(skip_serializing_if = "Option::is_none")]
    rate: Option<S>,
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    invariant: Vec<ConstraintForm<S>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    urgent: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<WeightForm<S>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an edge")]
struct EdgeForm<S> {
    from: S,
    to: S,
    by: Option<S>,
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    guard: Vec<ConstraintForm<S>>,
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    reset: Vec<(S, S)>,
    cost: Option<S>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<S>,
}

/// `plus - minus op bound`, where an absent clock counts as 0.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a constraint")]
struct ConstraintForm<S> {
    #[serde(skip_serializing_if = "Option::is_none")]
    plus: Option<S>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minus: Option<S>,
    op: S,
    bound: S,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
enum WeightForm<S> {
    Affine {
        #[serde(default = "Vec::new")]
        terms: Vec<(S, S)>,
        constant: S,
    },
    Inf,
    #[serde(rename = "-inf")]
    NegInf,
    Min(Vec<WeightForm<S>>),
    Max(Vec<WeightForm<S>>),
    If {
        guard: Vec<ConstraintForm<S>>,
        then: Box<WeightForm<S>>,
        r#else: Box<WeightForm<S>>,
    },
}
