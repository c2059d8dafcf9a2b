//! Games to test with: fixtures, and seeded random ones with a bit of everything.

use std::fmt::Write;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wtg::model::{Configuration, Game};
use wtg::{Budget, Extended, Rational};

pub(crate) const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");

pub(crate) fn read(text: &str) -> Game {
    wtg::formats::read_wtg(text).unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn fixture(name: &str) -> Game {
    read(&std::fs::read_to_string(format!("{FIXTURES}/{name}.wtg")).unwrap())
}

pub(crate) fn at(game: &Game, text: &str) -> Configuration {
    wtg::formats::read_configuration(game, text).unwrap()
}

pub(crate) fn number(text: &str) -> Extended {
    text.parse().unwrap()
}

struct Dice {
    rng: ChaCha8Rng,
    clocks: &'static [&'static str],
}

impl Dice {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(&mut self.rng).unwrap()
    }

    fn guard(&mut self) -> String {
        let (x, y) = (self.pick(self.clocks), self.pick(self.clocks));
        let subject =
            if x != y && self.rng.random_bool(0.3) { format!("{x} - {y}") } else { x.to_owned() };
        let forms = [
            "# <= 2",
            "# <= 3",
            "# < 3",
            "# < 2",
            "1 <= # <= 3",
            "0 < # < 2",
            "# == 1",
            "# > 1/2",
            "# >= 1",
        ];
        self.pick(&forms).replace('#', &subject)
    }

    fn weight(&mut self, depth: u32) -> String {
        match self.rng.random_range(0..if depth == 0 { 2 } else { 6 }) {
            2 => format!("min({}, {})", self.weight(depth - 1), self.weight(depth - 1)),
            3 => format!("max({}, {})", self.weight(depth - 1), self.weight(depth - 1)),
            4 | 5 if !self.clocks.is_empty() => {
                let other = self.pick(&["inf", "-inf", "0", "2", "5"]);
                format!("if {} then {} else {other}", self.guard(), self.weight(0))
            }
            _ => self.clocks.iter().fold("1".to_owned(), |sum, x| {
                format!("{sum} + {}*{x}", self.rng.random_range(-2..=2))
            }),
        }
    }
}

/// Without `cycles`, every edge leads to an earlier location.
pub(crate) fn random_text(clocks: usize, cycles: bool, seed: u64) -> String {
    let mut dice =
        Dice { rng: ChaCha8Rng::seed_from_u64(seed), clocks: &["x", "y", "z"][..clocks] };
    let (size, least) = (dice.rng.random_range(2..=5), -3 * dice.rng.random_range(0..2));
    let mut text = format!("init l{size}\ntarget l0 cost {}\n", dice.weight(2));
    dice.clocks.iter().for_each(|x| writeln!(text, "clock {x}").unwrap());
    for source in 1..=size {
        let kind = dice.pick(&["min", "min", "max", "both"]);
        write!(text, "{kind} l{source} rate {}", dice.rng.random_range(least..=3)).unwrap();
        match dice.rng.random_range(0..6) {
            0 => text += " urgent",
            1 | 2 if clocks > 0 => write!(text, " while {} <= 3", dice.pick(dice.clocks)).unwrap(),
            _ => {}
        }
        for index in 0..dice.rng.random_range(2..=3) {
            let player = if kind == "both" { ["min", "max", "min"][index] } else { kind };
            let goes_back = cycles
                && index > 0
                && dice.rng.random_bool(if player == "min" { 0.5 } else { 0.15 });
            let next = dice.rng.random_range(if goes_back { source..size + 1 } else { 0..source });
            write!(
                text,
                "\nl{source} -> l{next} by {player} cost {}",
                dice.rng.random_range(least..=3)
            )
            .unwrap();
            if clocks > 0 {
                write!(text, " when {}", dice.guard()).unwrap();
                if dice.rng.random() {
                    write!(
                        text,
                        " reset {}{}",
                        dice.pick(dice.clocks),
                        dice.pick(&["", "", "", " = 1"])
                    )
                    .unwrap();
                }
            }
        }
        text += "\n";
    }
    text
}

pub(crate) fn random(clocks: usize, cycles: bool, seed: u64) -> Game {
    read(&random_text(clocks, cycles, seed))
}

/// Seeded cyclic games, without the few that no number of rounds is known to settle.
pub(crate) fn solvable(clocks: usize, count: u64) -> Vec<(u64, Game)> {
    let (budget, epsilon) = (Budget::unlimited(), Rational::new(1, 1000));
    let settles = |(_, game): &(u64, Game)| {
        let mut iteration = wtg_valiter::Plan::new(game).everywhere().iteration(&budget).unwrap();
        (0..10).for_each(|_| iteration.advance(&epsilon, &budget).unwrap());
        iteration.is_within(&epsilon, &budget).unwrap()
    };
    let games: Vec<_> =
        (0..count).map(|seed| (seed, random(clocks, true, seed))).filter(settles).collect();
    assert!(
        games.len() as u64 >= count - 1 - count / 50,
        "only {} of {count} games settle",
        games.len()
    );
    games
}

/// Configurations of every location, on grids that hit the borders of guards and miss them.
pub(crate) fn configurations(game: &Game, seed: u64) -> Vec<Configuration> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut all = Vec::new();
    for location in game.location_ids() {
        for grid in [1, 1, 2, 2, 3, 7] {
            let valuation =
                game.clocks().iter().map(|_| Rational::new(rng.random_range(0..=4 * grid), grid));
            all.push(Configuration { location, valuation: valuation.collect() });
        }
    }
    all.retain(|configuration| game.admits(configuration));
    all
}
