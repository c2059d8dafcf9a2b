//! `wtg play`, and the JSON of `wtg strategy` run as the manual says.

use serde_json::Value;
use wtg::{Budget, Extended, Rational};
use wtg_model::{Configuration, EdgeId, Game, Move, Player};
use wtg_strategy::{Agent, Play, PlayError, Random, Step};

use crate::run::{ROOT, wtg};

fn number(value: &Value) -> Rational {
    value.as_str().unwrap().parse().unwrap()
}

/// The slope in the delay, and the value at no delay, of the sum over `coeffs`.
fn along(form: &Value, clocks: &[Rational]) -> (Rational, Rational) {
    let coefficients = || form["coeffs"].as_array().unwrap().iter().map(number);
    (coefficients().sum(), coefficients().zip(clocks).map(|(k, x)| k * x).sum())
}

fn holds(set: &Value, clocks: &[Rational], delay: &Rational) -> bool {
    set.as_array().unwrap().iter().all(|wall| {
        let (slope, sum) = along(wall, clocks);
        let order = (slope * delay + sum).cmp(&number(&wall["bound"]));
        match wall["op"].as_str().unwrap() {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            _ => order.is_eq(),
        }
    })
}

/// Min's controller, from nothing but the exported rules.
struct Exported<'a> {
    game: &'a Game,
    rules: &'a [Value],
    memory: u64,
    slack: Rational,
    credit: Rational,
}

impl Agent for Exported<'_> {
    fn propose(&mut self, at: &Configuration, _: &Budget) -> Result<Option<Move>, PlayError> {
        let (clocks, zero) = (&at.valuation, &Rational::ZERO);
        let rule = self.rules.iter().find(|rule| {
            rule["location"] == self.game.location(at.location).name()
                && holds(&rule["when"], clocks, zero)
                && rule["stage"].as_u64().is_none_or(|stage| stage < self.memory)
        });
        let rule = rule.expect("a rule wherever a play leads");
        self.memory = rule["stage"].as_u64().unwrap_or(self.memory);
        let affine = |form: &Value| along(form, clocks).1 + number(&form["constant"]);
        let weight = |d: &Rational| {
            (number(&rule["rate"]) + along(&rule["worth"], clocks).0) * d + affine(&rule["worth"])
        };
        let fits = |d: &Rational| d >= zero && holds(&rule["window"], clocks, d);
        let mut steps =
            std::iter::successors(Some(Rational::ONE), |step| Some(step / Rational::from(2)));
        let delay = match rule["timing"].as_str().unwrap() {
            "exactly" => affine(&rule["delay"]),
            "long-enough" => steps
                .find_map(|s| {
                    Some(Rational::ONE / s).filter(|d| fits(d) && weight(d) <= self.credit)
                })
                .unwrap(),
            side => {
                self.slack = &self.slack / Rational::from(2);
                self.credit += &self.slack;
                let near = |step: Rational| {
                    affine(&rule["delay"]) + if side == "just-after" { step } else { -step }
                };
                steps
                    .map(near)
                    .find(|d| fits(d) && weight(d) <= affine(&rule["value"]) + &self.slack)
                    .unwrap()
            }
        };
        Ok(Some(Move::new(delay, EdgeId::new(rule["edge"].as_u64().unwrap() as usize))))
    }

    fn answer(
        &mut self,
        _: &Configuration,
        _: &Move,
        _: &Budget,
    ) -> Result<Option<Move>, PlayError> {
        unreachable!("only Max answers")
    }

    fn observe(&mut self, step: &Step) {
        self.credit -= &step.weight;
    }
}

#[test]
fn another_program_can_run_the_exported_controller() {
    let names = [
        "two-routes",
        "drain",
        "ambush",
        "undercut",
        "worked-example",
        "creep",
        "delivery",
        "patience",
    ];
    let texts =
        names.map(|name| std::fs::read_to_string(format!("{ROOT}/fixtures/{name}.wtg")).unwrap());
    let endless = "clock x\nmin a rate -1\ntarget b\na -> b when x > 1";
    for text in texts.iter().map(String::as_str).chain([endless]) {
        let (game, export) =
            (wtg_formats::read_wtg(text).unwrap(), wtg(&["strategy", "-", "--json"], text).json(0));
        let (aim, slack) = (number(&export["min"]["aim"]), number(&export["min"]["slack"]));
        for seed in 0..20 {
            let rules = export["min"]["rules"].as_array().unwrap();
            let mut min = Exported {
                game: &game,
                rules,
                memory: u64::MAX,
                slack: slack.clone(),
                credit: aim.clone(),
            };
            let play = Play::new(&game, &game.initial_configuration());
            let play = play.run(
                &mut min,
                &mut Random::new(&game, Player::Max, seed),
                10_000,
                &Budget::unlimited(),
            );
            assert!(play.unwrap().weight() <= Extended::from(&aim + &slack), "{text}");
        }
    }
}

#[test]
fn a_seed_decides_the_plays() {
    let plays = |seed| {
        wtg(
            &[
                "play",
                "fixtures/drain.wtg",
                "--min",
                "random",
                "--max",
                "random",
                "--runs",
                "5",
                "--seed",
                seed,
                "--json",
            ],
            "",
        )
        .json(0)
    };
    assert_eq!(plays("1"), plays("1"));
    assert_ne!(plays("1"), plays("2"));
    assert_eq!(plays("1")["plays"].as_array().unwrap().len(), 5);
}

#[test]
fn a_human_is_asked_again_after_an_illegal_move() {
    let run = wtg(
        &["play", "fixtures/two-routes.wtg", "--min", "human", "--json"],
        "0 3\n7 1\nsoon\n0 1\n3 1\n",
    );
    for line in [
        "edge 0: l0 -> l1, after a delay in [0, 2]",
        "needs a delay in [0, 2]",
        "`7` is not one of",
    ] {
        assert!(run.err.contains(line), "{run:?}");
    }
    assert_eq!(run.json(0)["plays"][0]["cost"], "16");
}

#[test]
fn a_human_max_answers_no_later_than_the_proposal() {
    let run = wtg(&["play", "fixtures/ambush.wtg", "--max", "human", "--json"], "1 2\npass\n");
    assert!(run.err.contains("needs a delay in [1, 7/6]"), "{run:?}");
    assert_eq!(run.json(0)["plays"][0]["cost"], "41/6");
}
