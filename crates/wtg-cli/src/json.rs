//! Sets and functions in JSON. Numbers are strings, and coefficients follow the game's clocks.

use serde::Serialize;
use serde_json::{Map, Value};
use wtg::Rational;
use wtg_model::{ClockId, Configuration, Game};
use wtg_pwl::{Affine, Formula, Polyhedron};

#[derive(Serialize)]
pub(crate) struct Constraint {
    coeffs: Vec<String>,
    op: String,
    bound: String,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Expression {
    Affine { coeffs: Vec<String>, constant: String },
    Infinite(String),
}

/// The clocks of one location, among all those of the game.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub(crate) own: &'a [ClockId],
    pub(crate) all: usize,
}

impl Frame<'_> {
    fn spread(self, coefficients: impl Iterator<Item = Rational>) -> Vec<String> {
        let mut all = vec!["0".to_owned(); self.all];
        self.own.iter().zip(coefficients).for_each(|(clock, k)| all[clock.index()] = k.to_string());
        all
    }

    pub(crate) fn set(self, set: &Polyhedron) -> Vec<Constraint> {
        let constraint = |c: &wtg_pwl::Constraint| Constraint {
            coeffs: self.spread(c.coefficients()),
            op: c.comparison().to_string(),
            bound: c.bound().to_string(),
        };
        set.constraints().iter().map(constraint).collect()
    }

    pub(crate) fn affine(self, affine: &Affine) -> Expression {
        let constant = affine.constant().to_string();
        Expression::Affine { coeffs: self.spread(affine.coefficients()), constant }
    }

    pub(crate) fn formula(self, formula: &Formula) -> Expression {
        match formula {
            Formula::Affine(affine) => self.affine(affine),
            infinite => Expression::Infinite(infinite.at(&[]).to_string()),
        }
    }
}

pub(crate) fn configuration(game: &Game, configuration: &Configuration) -> Value {
    let valuation: Vec<String> = configuration.valuation.iter().map(Rational::to_string).collect();
    let location = game.location(configuration.location).name();
    Value::Object(Map::from_iter([
        ("location".to_owned(), location.into()),
        ("valuation".to_owned(), valuation.into()),
    ]))
}
