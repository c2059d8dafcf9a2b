//! Writes the JSON form of a game.

use std::borrow::Cow;

use serde::Serialize;
use wtg_model::{ClockId, Edge, FinalWeight, Game, Guard, Location, LocationKind, Rational};

use super::{ConstraintForm, EdgeForm, LocationForm, WeightForm};

type Text<'a> = Cow<'a, str>;

/// The game as JSON, with a line for each location and each edge. Numbers are strings.
pub fn to_json(game: &Game) -> String {
    format!(
        "{{\n  \"clocks\": {},\n  \"init\": {},\n  \"locations\": {},\n  \"edges\": {}\n}}\n",
        compact(&game.clocks()),
        compact(&game.location(game.initial()).name()),
        rows(game.locations().iter().map(|l| location(game, l))),
        rows(game.edges().iter().map(|e| edge(game, e))),
    )
}

fn compact(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the schema has no map, so nothing in it can fail")
}

fn rows(items: impl Iterator<Item = impl Serialize>) -> String {
    let mut text = String::from("[");
    for (index, item) in items.enumerate() {
        text += if index == 0 { "\n    " } else { ",\n    " };
        text += &compact(&item);
    }
    text + "\n  ]"
}

fn location<'a>(game: &'a Game, location: &'a Location) -> LocationForm<Text<'a>> {
    LocationForm {
        name: location.name().into(),
        kind: location.kind().to_string().into(),
        rate: (location.kind() != LocationKind::Target).then(|| number(location.rate())),
        invariant: guard(game, location.invariant()),
        urgent: location.is_urgent(),
        cost: location.final_weight().map(|w| weight(game, w)),
    }
}

fn edge<'a>(game: &'a Game, edge: &'a Edge) -> EdgeForm<Text<'a>> {
    EdgeForm {
        from: game.location(edge.source()).name().into(),
        to: game.location(edge.destination()).name().into(),
        by: Some(edge.player().to_string().into()),
        guard: guard(game, edge.guard()),
        reset: edge.resets().iter().map(|r| (clock(game, r.clock), number(&r.value))).collect(),
        cost: Some(number(edge.cost())),
        label: edge.label().map(Text::from),
    }
}

fn guard<'a>(game: &'a Game, guard: &Guard) -> Vec<ConstraintForm<Text<'a>>> {
    let forms = guard.constraints().iter().map(|constraint| ConstraintForm {
        plus: constraint.plus.map(|x| clock(game, x)),
        minus: constraint.minus.map(|x| clock(game, x)),
        op: if constraint.strict { "<" } else { "<=" }.into(),
        bound: number(&constraint.bound),
    });
    forms.collect()
}

fn weight<'a>(game: &'a Game, whole: &FinalWeight) -> WeightForm<Text<'a>> {
    let all = |parts: &[FinalWeight]| parts.iter().map(|part| weight(game, part)).collect();
    match whole {
        FinalWeight::Affine { terms, constant } => WeightForm::Affine {
            terms: terms.iter().map(|(x, k)| (clock(game, *x), number(k))).collect(),
            constant: number(constant),
        },
        FinalWeight::PosInf => WeightForm::Inf,
        FinalWeight::NegInf => WeightForm::NegInf,
        FinalWeight::Min(parts) => WeightForm::Min(all(parts)),
        FinalWeight::Max(parts) => WeightForm::Max(all(parts)),
        FinalWeight::If(condition, then, otherwise) => WeightForm::If {
            guard: guard(game, condition),
            then: weight(game, then).into(),
            r#else: weight(game, otherwise).into(),
        },
    }
}

fn clock(game: &Game, clock: ClockId) -> Text<'_> {
    game.clocks()[clock.index()].as_str().into()
}

fn number(value: &Rational) -> Text<'static> {
    value.to_string().into()
}
