//! What the benchmark runs, and the answer that each run must give.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wtg_model::{Extended, Rational};

use super::Peer;
use crate::families::{crossing_time, workshop_time};

#[derive(Clone)]
pub(super) enum Input {
    Generated(String),
    File(PathBuf),
}

#[derive(Clone)]
pub(super) enum Expected {
    Exactly(Extended),
    /// Bounds that hold the value and are at most epsilon apart.
    Within {
        value: Rational,
        epsilon: Rational,
    },
    Class {
        name: &'static str,
        region_states: u32,
    },
}

#[derive(Clone)]
pub(super) struct Case {
    pub(super) name: String,
    pub(super) input: Input,
    pub(super) flags: Vec<String>,
    pub(super) expected: Expected,
    /// The peers that can solve it in reasonable time.
    pub(super) peers: &'static [Peer],
    pub(super) is_quick: bool,
}

impl Case {
    pub(super) fn new(name: &str, input: Input, expected: Expected) -> Case {
        Case {
            name: name.to_owned(),
            input,
            flags: Vec::new(),
            expected,
            peers: &[],
            is_quick: true,
        }
    }

    fn exact(spec: &str, value: impl Into<Rational>) -> Case {
        Case::new(spec, Input::Generated(spec.to_owned()), Expected::Exactly(value.into().into()))
    }

    pub(super) fn with_flags<const N: usize>(mut self, flags: [&str; N]) -> Case {
        self.flags.extend(flags.map(str::to_owned));
        self
    }

    /// The same case with a further flag, which its name shows.
    fn varied(&self, flag: &str, value: &str) -> Case {
        Case { name: format!("{} {flag} {value}", self.name), ..self.clone() }
            .with_flags([flag, value])
    }

    fn slow(self) -> Case {
        Case { is_quick: false, ..self }
    }

    fn against(self, peers: &'static [Peer]) -> Case {
        Case { peers, ..self }
    }

    pub(super) fn command(&self) -> &'static str {
        if matches!(self.expected, Expected::Class { .. }) { "check" } else { "solve" }
    }
}

impl Expected {
    /// Checks the JSON that `wtg solve` or `wtg check` printed.
    pub(super) fn check(&self, answer: &Value) -> Result<()> {
        let bound = |key: &str| -> Result<Extended> {
            Ok(answer[key].as_str().with_context(|| format!("no {key} bound"))?.parse()?)
        };
        match self {
            Expected::Exactly(value) => {
                let (lower, upper) = (bound("lower")?, bound("upper")?);
                ensure!(lower == *value && upper == *value, "[{lower}, {upper}] is not {value}");
            }
            Expected::Within { value, epsilon } => {
                let (lower, upper) = (bound("lower")?, bound("upper")?);
                let holds = (&lower..=&upper).contains(&&value.clone().into());
                ensure!(holds, "[{lower}, {upper}] does not hold {value}");
                ensure!(upper <= &lower + epsilon, "[{lower}, {upper}] is wider than {epsilon}");
            }
            Expected::Class { name, region_states } => {
                let (class, states) = (&answer["class"], &answer["region_states"]);
                ensure!(class == name, "the class {class} is not {name}");
                ensure!(states == region_states, "{states} region states are not {region_states}");
            }
        }
        Ok(())
    }
}

/// `docs/benchmark.md` says where each answer comes from.
pub(super) fn all() -> Vec<Case> {
    let tent = |levels: u32| Case::exact(&format!("tent {levels}"), (1_i64 << levels) - 1);
    let large = Case::exact("tasks 10 3 1", 25400).slow();
    let mut cases = vec![
        tent(7).against(&[Peer::Valit, Peer::Ptgs]),
        tent(14).against(&[Peer::Ptgs]),
        tent(16),
        tent(20).slow(),
        Case::exact("web 1000 1", 455).against(&[Peer::Valit]),
        Case::exact("web 10000 1", 4423),
        Case::exact("web 100000 1", 41108).slow(),
        Case::exact("taskgraph 1", 1320).against(&[Peer::Reference]),
        Case::exact("taskgraph 10", 13560),
        Case::exact("taskgraph 1000000", 1_320_000_360),
        Case::exact("tasks 12 2 1", 50232).against(&[Peer::Reference]),
        Case::exact("tasks 7 3 1", 19626).against(&[Peer::Reference]).slow(),
        large.varied("--threads", "1"),
        large.varied("--threads", "2"),
        Case::exact("tasks 8 4 1", 19626).slow(),
        Case::exact("circuit 2 100 3", 114),
        Case::exact("circuit 3 20 2", 1),
        Case::exact("circuit 4 5 1", -12),
    ];
    cases.extend(kernels());
    cases.extend([ring(7_700, 1), ring(7_700, 0), ring(77_000, 1).slow(), ring(77_000, 0).slow()]);
    cases.extend([
        network("crossing", 4, crossing_time),
        network("crossing", 8, crossing_time),
        network("workshop", 4, workshop_time),
        network("workshop", 7, workshop_time).slow(),
    ]);
    cases
}

fn kernels() -> Vec<Case> {
    let within = |name: &str, input: Input, value: Rational, method: &str, steps: i64| {
        let epsilon = Rational::new(1, steps);
        let flag = epsilon.to_string();
        let case = Case::new(name, input, Expected::Within { value, epsilon });
        Case {
            is_quick: steps < 1000,
            ..case.varied("--method", method).varied("--epsilon", &flag)
        }
    };
    let mut cases = Vec::new();
    for (name, thirds) in [("creep", 1), ("hidden-kink", 5)] {
        let file = Input::File(crate::root().join(format!("fixtures/{name}.wtg")));
        for method in ["symbolic", "static"] {
            let case = |steps| within(name, file.clone(), Rational::new(thirds, 3), method, steps);
            cases.extend([10, 100, 1000].map(case));
        }
    }
    let spec = "kernels 8";
    let many = within(spec, Input::Generated(spec.to_owned()), Rational::new(1, 3), "static", 100);
    cases.extend(["1", "2"].map(|threads| many.varied("--threads", threads).slow()));
    cases
}

fn ring(size: u32, toll: u32) -> Case {
    const BOUND: u32 = 3;
    let spec = format!("ring {size} {BOUND} {toll}");
    let name = if toll == 0 { "almost-divergent" } else { "divergent" };
    let expected = Expected::Class { name, region_states: size * (4 * BOUND + 1) + 1 };
    Case::new(&format!("check {spec}"), Input::Generated(spec), expected)
}

fn network(family: &str, size: u32, time: fn(u32) -> u32) -> Case {
    Case::exact(&format!("{family} {size}"), i64::from(time(size))).with_flags([
        "--query",
        "control: A<> left == 0",
        "--minimize",
        "time",
    ])
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn wrong_and_loose_answers_fail_the_check() {
        let bounds = |lower: &str, upper: &str| json!({"lower": lower, "upper": upper});
        let exact = Expected::Exactly(2.into());
        assert!(exact.check(&bounds("2", "2")).is_ok());
        assert!(exact.check(&bounds("-inf", "2")).is_err());
        assert!(exact.check(&json!({})).is_err());

        let near = Expected::Within { value: Rational::new(1, 3), epsilon: Rational::new(1, 10) };
        assert!(near.check(&bounds("3/10", "2/5")).is_ok());
        assert!(near.check(&bounds("1/4", "2/5")).is_err());
        assert!(near.check(&bounds("2/5", "2/5")).is_err());

        let class = Expected::Class { name: "divergent", region_states: 5 };
        assert!(class.check(&json!({"class": "divergent", "region_states": 5})).is_ok());
        assert!(class.check(&json!({"class": "general", "region_states": 5})).is_err());
        assert!(class.check(&json!({"class": "divergent", "region_states": 6})).is_err());
    }
}
