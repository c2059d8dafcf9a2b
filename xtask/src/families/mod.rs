//! Families of games. A spec such as `web 1000 1` always gives the same text.

mod cyclic;
mod networks;
mod one_clock;
mod random;
mod schedule;

use anyhow::{Context, Result, bail};

pub(crate) use networks::{crossing_time, workshop_time};

pub(crate) const HELP: &str = "\
Families:
  tent LEVELS                  one clock and 2^LEVELS pieces; 1 to 60 levels
  web SIZE SEED                one clock and many cycles
  taskgraph SCALE              six tasks on two processors, with constants times SCALE
  tasks COUNT PROCESSORS SEED  a random task graph of up to 60 tasks, with a clock for each processor
  circuit CLOCKS SIZE SEED     cycles, several clocks, and weights of both signs
  kernels COUNT                independent kernels on which value iteration never stops
  ring SIZE BOUND TOLL         SIZE * (4 * BOUND + 1) + 1 region states; divergent unless TOLL is 0
  crossing PEOPLE              an UPPAAL network: 2 to 20 people, a bridge and one torch
  workshop JOBS                an UPPAAL network: up to 20 jobs of uncertain length on two machines";

/// The text of the game that a spec names.
pub(crate) fn generate(spec: &str) -> Result<String> {
    let mut words = spec.split_whitespace();
    let family = words.next().unwrap_or("");
    let numbers: Result<Vec<u32>, _> = words.map(str::parse).collect();
    let numbers = numbers.with_context(|| format!("`{spec}`: parameters are natural numbers"))?;
    let game = match (family, &numbers[..]) {
        ("tent", &[levels @ 1..=60]) => one_clock::tent(levels),
        ("web", &[size @ 1..=u32::MAX, seed]) => one_clock::web(size.into(), seed),
        ("taskgraph", &[scale @ 1..=u32::MAX]) => schedule::taskgraph(scale.into()),
        ("tasks", &[count @ 1..=60, processors @ 1..=60, seed]) => {
            schedule::tasks(count as usize, processors as usize, seed)
        }
        ("circuit", &[clocks @ 1..=60, size @ 1..=u32::MAX, seed]) => {
            cyclic::circuit(clocks.into(), size.into(), seed)
        }
        ("kernels", &[count @ 1..=u32::MAX]) => cyclic::kernels(count),
        ("ring", &[size @ 1..=u32::MAX, bound @ 1..=u32::MAX, toll]) => {
            cyclic::ring(size, bound, toll)
        }
        ("crossing", &[people @ 2..=20]) => {
            return Ok(format!("// {spec}\n{}", networks::crossing(people)));
        }
        ("workshop", &[jobs @ 1..=20]) => {
            return Ok(format!("// {spec}\n{}", networks::workshop(jobs)));
        }
        _ => bail!("`{spec}` names no game\n\n{HELP}"),
    };
    Ok(format!("# {spec}\n{}init {}\n{}", game.declarations, game.initial, game.edges))
}

/// The lines of a `.wtg` text.
#[derive(Default)]
struct Draft {
    declarations: String,
    initial: String,
    edges: String,
}

impl Draft {
    fn declare(&mut self, line: impl AsRef<str>) {
        self.declarations.extend([line.as_ref(), "\n"]);
    }

    fn edge(&mut self, line: impl AsRef<str>) {
        self.edges.extend([line.as_ref(), "\n"]);
    }

    /// Declares the clocks `x0`, `x1` and so on.
    fn clocks(&mut self, count: usize) {
        let names: Vec<String> = (0..count).map(|clock| format!("x{clock}")).collect();
        self.declare(format!("clock {}", names.join(", ")));
    }

    fn starting_in(self, location: impl Into<String>) -> Draft {
        Draft { initial: location.into(), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::generate;

    #[test]
    fn the_games_have_the_sizes_that_the_recorded_answers_are_for() {
        let sizes = [
            ("tent 14", 30, 57),
            ("web 1000 1", 1000, 3333),
            ("taskgraph 10", 96, 146),
            ("tasks 12 2 1", 2081, 3926),
            ("kernels 2", 9, 10),
            ("ring 5 3 1", 6, 11),
        ];
        for (spec, locations, edges) in sizes {
            let game = wtg_formats::read_wtg(&generate(spec).unwrap()).unwrap();
            assert_eq!((game.locations().len(), game.edges().len()), (locations, edges), "{spec}");
        }
    }

    #[test]
    fn a_spec_out_of_range_is_refused() {
        for spec in ["", "tent", "tent 64", "web 0 1", "tasks 3 0 1", "tent -1"] {
            assert!(generate(spec).is_err(), "{spec}");
        }
    }
}
