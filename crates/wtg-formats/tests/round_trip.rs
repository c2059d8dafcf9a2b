//! What is written reads back equal, and damaged texts are refused without a panic.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wtg_formats::{decode, display_name, read, read_configuration, to_dot, to_json, to_wtg};
use wtg_model::{
    ClockConstraint, ClockId, Edge, FinalWeight, Game, GameBuilder, Guard, Location, LocationId,
    LocationKind, Player, Rational,
};

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "a", "x", "e", "l0", "7", ".", "_", " ", "\"", "\\", "\n", "\r", "\t", "\0", "#", "->", ",", ":",
    "=", "(", ")", "{", "[", "]", "-", "/", "*", "<", "&amp;", "min", "MAX", "inf", "if", "true", "and",
    "cost", "then", "States", "é", "状態", "“", "”", "≤", "−", "∞", "·", "\u{feff}", "\u{2028}", "\u{85}",
    "\u{301}", "\u{1a}", "🎲",
];

struct Maker {
    rng: ChaCha8Rng,
    clocks: usize,
}

impl Maker {
    fn name(&mut self) -> String {
        let length = *[0, 1, 1, 1, 2, 4].choose(&mut self.rng).unwrap();
        (0..length).map(|_| *FRAGMENTS.choose(&mut self.rng).unwrap()).collect()
    }

    fn names(&mut self, count: usize) -> Vec<String> {
        let mut names = Vec::new();
        while names.len() < count {
            let name = self.name();
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    fn number(&mut self) -> Rational {
        match self.rng.random_range(0..10) {
            0 => "-1234567890123456789012345678901234567891/7".parse().unwrap(),
            1 | 2 => Rational::new(self.rng.random_range(-9..9_i64), 4),
            _ => self.rng.random_range(-1..3_i64).into(),
        }
    }

    fn clock(&mut self) -> Option<ClockId> {
        self.rng.random_range(0..=self.clocks).checked_sub(1).map(ClockId::new)
    }

    fn guard(&mut self) -> Guard {
        let mut constraints = Vec::new();
        for _ in 0..self.rng.random_range(0..3) {
            let (plus, minus, strict) = (self.clock(), self.clock(), self.rng.random_bool(0.3));
            constraints.push(ClockConstraint { plus, minus, strict, bound: self.number() });
            if self.rng.random() {
                let (strict, bound) = (self.rng.random_bool(0.3), self.number());
                constraints.push(ClockConstraint { plus: minus, minus: plus, strict, bound });
            }
        }
        constraints.into_iter().collect()
    }

    fn weight(&mut self, depth: usize) -> FinalWeight {
        let count = self.rng.random_range(0..4);
        match self.rng.random_range(0..if depth == 0 { 5 } else { 9 }) {
            0 => FinalWeight::PosInf,
            1 => FinalWeight::NegInf,
            2..5 => FinalWeight::Affine {
                terms: (0..count).filter_map(|_| Some((self.clock()?, self.number()))).collect(),
                constant: self.number(),
            },
            5 => FinalWeight::Min((0..count).map(|_| self.weight(depth - 1)).collect()),
            6 => FinalWeight::Max((0..count).map(|_| self.weight(depth - 1)).collect()),
            _ => {
                let (then, otherwise) = (self.weight(depth - 1), self.weight(depth - 1));
                FinalWeight::If(self.guard(), then.into(), otherwise.into())
            }
        }
    }

    fn edge(&mut self, source: LocationId, destination: usize) -> Edge {
        let mut edge = Edge::new(source, LocationId::new(destination));
        while let Some(clock) = self.clock() {
            edge = edge.with_reset_to(clock, self.number().abs());
        }
        if self.rng.random() {
            edge = edge.with_label(self.name());
        }
        edge.with_guard(self.guard()).with_cost(self.number())
    }
}

fn game(seed: u64) -> Game {
    use LocationKind::{Both, Max, Min, Target};
    let (clocks, size) = (seed as usize % 4, 1 + seed as usize % 5);
    let mut maker = Maker { rng: ChaCha8Rng::seed_from_u64(seed), clocks };
    let mut builder = GameBuilder::new();
    for name in maker.names(clocks) {
        builder.clock(name);
    }
    for name in maker.names(size) {
        let kind = *[Min, Max, Both, Target].choose(&mut maker.rng).unwrap();
        let location = Location::new(name, kind);
        if kind == Target {
            builder.location(location.with_final_weight(maker.weight(3)));
            continue;
        }
        let location = location.with_rate(maker.number()).with_invariant(maker.guard());
        let source = builder.location(location.with_urgency(maker.rng.random()));
        for player in [Player::Min, Player::Max] {
            let destination = maker.rng.random_range(0..size);
            let edge = maker.edge(source, destination);
            builder.edge(if kind == Both { edge.with_player(player) } else { edge });
        }
    }
    builder.initial(LocationId::new(maker.rng.random_range(0..size)));
    builder.build().unwrap()
}

#[test]
fn written_games_read_back_equal() {
    for game in (0..3000).map(game) {
        for text in [to_wtg(&game), to_json(&game)] {
            let reading = read(&decode(text.as_bytes()).unwrap());
            assert_eq!(reading.unwrap_or_else(|e| panic!("{e}\n{text}")).game, game, "{text}");
        }
    }
}

#[test]
fn configurations_with_displayed_names_read_back() {
    for game in (0..1000).map(game) {
        let mut configuration = game.initial_configuration();
        let mut text = format!("{}:", display_name(game.location(game.initial()).name()));
        for (index, clock) in game.clocks().iter().enumerate() {
            configuration.valuation[index] = Rational::new(index as i64, 3);
            text += &format!(" {}={index}/3,", display_name(clock));
        }
        let expected = game.admits(&configuration).then_some(configuration);
        assert_eq!(read_configuration(&game, &text).ok(), expected, "{text}");
    }
}

#[test]
fn names_stay_inside_the_strings_of_dot() {
    for game in (0..500).map(game) {
        let dot = to_dot(&game);
        assert_eq!(dot.lines().count(), 5 + game.locations().len() + game.edges().len());
        for line in dot.lines().filter(|line| line.contains("label")) {
            let unescaped = line.replace("\\\\", "").replace("\\\"", "").replace("\\n", "");
            assert_eq!(unescaped.matches('"').count(), 2, "{line}");
            assert!(!unescaped.replace("&amp;", "").contains(['\\', '&']), "{line}");
        }
    }
}

#[test]
fn damaged_texts_are_refused_at_a_place_or_read_as_a_game_that_round_trips() {
    let valit = "G\nStates\na Min -1\nb Target 0 1/2\nTransitions\na 3 (0,1] true b\n";
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for seed in 0..9000 {
        let original = game(seed / 3);
        let text = [to_wtg(&original), to_json(&original), valit.to_owned()];
        let mut bytes = text[seed as usize % 3].clone().into_bytes();
        for _ in 0..rng.random_range(1..3) {
            let start = rng.random_range(0..bytes.len());
            let end = bytes.len().min(start + rng.random_range(0..4));
            bytes.splice(start..end, FRAGMENTS.choose(&mut rng).unwrap().bytes());
        }
        let Ok(text) = decode(&bytes) else { continue };
        match read(&text) {
            Ok(reading) => assert_eq!(read(&to_wtg(&reading.game)).unwrap().game, reading.game),
            Err(error) => {
                let line = text.split('\n').nth(error.line() - 1).unwrap();
                assert!(error.column() <= line.chars().count() + 1, "{error}");
                assert_eq!(error.to_string().lines().count(), 3, "{error}");
            }
        }
    }
}
