//! Games for the tests of the crates that work on regions.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wtg_model::Game;

pub(crate) fn read(text: &str) -> Game {
    wtg_formats::read_wtg(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub(crate) fn fixture_text(name: &str) -> String {
    let path = format!("{}/../../fixtures/{name}.wtg", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).expect("a fixture")
}

pub(crate) fn fixture(name: &str) -> Game {
    read(&fixture_text(name))
}

/// A small game with many cycles, in which every guard bounds every clock.
pub(crate) fn random_game(clocks: usize, seed: u64) -> String {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed * 8 + clocks as u64);
    let names = &["x", "y", "z"][..clocks];
    let mut pick = |options: &[&'static str]| *options.choose(rng).expect("an option");
    let mut text = format!("clock {}\n", names.join(", "));
    let weight =
        pick(&["0", "#", "max(2*x, 1 - #)", "min(x + #, 2 - 3*x)", "if x < 1 then 2 else -1*#"]);
    text += &format!("target end cost {}\n", weight.replace('#', names[clocks - 1]));
    text += pick(&["target pit cost -inf\n", "target pit cost inf\n", "target pit cost 1/2\n"]);
    let (sign, opposite) = if pick(&["+", "-"]) == "+" { ("", "-") } else { ("-", "") };
    for location in ["a", "b", "c"] {
        let rate = pick(&["0", "0", "0", "+1", "+1", "+2", "~1"]);
        let urgency = pick(&["", "", "", "", "", " urgent"]);
        text += &format!("{} {location} rate {rate}{urgency}\n", pick(&["min", "min", "max"]));
        let onwards = if location == "c" { "end" } else { pick(&["end", "c"]) };
        for to in [onwards, pick(&["a", "b", "c"]), pick(&["a", "b", "c", "end", "pit"])] {
            let spans =
                ["# <= 2", "# <= 2", "# <= 2", "# <= 1", "# == 1", "0 < # < 1", "1 < # <= 2"];
            let mut guard: Vec<_> = names.iter().map(|x| pick(&spans).replace('#', x)).collect();
            if clocks > 1 && pick(&["diagonal", "", "", "", "", ""]) == "diagonal" {
                guard.push(pick(&["x - y < 1", "x - y >= 0", "x - y == 0"]).to_owned());
            }
            let resets: Vec<_> =
                names.iter().copied().filter(|_| pick(&["r", ""]) == "r").collect();
            let reset =
                if resets.is_empty() { "" } else { " reset " }.to_owned() + &resets.join(", ");
            let cost = pick(&["0", "0", "0", "+1", "+1", "+3", "~1"]);
            text +=
                &format!("{location} -> {to} when {}{reset} cost {cost}\n", guard.join(" and "));
        }
    }
    let text = text.replace("rate +", &format!("rate {sign}")).replace('~', opposite);
    let start = ["a", "b"][rng.random_range(0..2)];
    text.replace("cost +", &format!("cost {sign}")) + &format!("init {start}\n")
}
