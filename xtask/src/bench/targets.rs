//! The figures that the project aims for, judged within one run.

use serde::Serialize;

use super::trial::Row;

const MEGABYTE: f64 = 1e6;

/// The name of the case that `--model` adds.
pub(super) const MODEL: &str = "model";

#[derive(Debug, Serialize)]
pub(super) struct Verdict {
    pub(super) target: String,
    /// `None` unless every run that it needs was made and gave the right answer.
    pub(super) measured: Option<f64>,
    pub(super) goal: String,
    pub(super) met: Option<bool>,
}

/// Whether each target is met. One whose case failed is not; one whose case did not run is open.
pub(super) fn judge(rows: &[Row]) -> Vec<Verdict> {
    let mut judge = Judge { rows, verdicts: Vec::new() };
    judge.faster_than("valit", "web 1000 1", 100.0);
    judge.faster_than("ptgs", "tent 14", 200.0);
    judge.faster_than("reference", "tasks 12 2 1", 200.0);
    judge.faster_than("reference", "tasks 7 3 1", 200.0);
    judge.growth(Figure::Seconds, "tent 20", "tent 16", 20.0);
    judge.cap(Figure::Megabytes, "tent 20", 500.0);
    judge.growth(Figure::Seconds, "web 100000 1", "web 10000 1", 15.0);
    judge.growth(Figure::Megabytes, "web 100000 1", "web 10000 1", 15.0);
    judge.growth(Figure::Seconds, "taskgraph 1000000", "taskgraph 1", 1.2);
    judge.second_thread("tasks 10 3 1");
    judge.second_thread("kernels 8 --method static --epsilon 1/100");
    let capped = [
        ("tasks 10 3 1 --threads 2", 2000.0),
        ("tasks 8 4 1", 2000.0),
        (MODEL, 2000.0),
        ("check ring 77000 3 1", 1000.0),
        ("check ring 77000 3 0", 1000.0),
    ];
    for (case, megabytes) in capped {
        judge.cap(Figure::Seconds, case, 10.0);
        judge.cap(Figure::Megabytes, case, megabytes);
    }
    judge.verdicts
}

#[derive(Clone, Copy)]
enum Figure {
    Seconds,
    Megabytes,
}

impl Figure {
    fn name(self) -> &'static str {
        match self {
            Figure::Seconds => "time",
            Figure::Megabytes => "memory",
        }
    }

    fn of(self, row: &Row) -> f64 {
        match self {
            Figure::Seconds => row.median_seconds,
            Figure::Megabytes => row.peak_bytes as f64 / MEGABYTE,
        }
    }
}

struct Judge<'a> {
    rows: &'a [Row],
    verdicts: Vec<Verdict>,
}

impl Judge<'_> {
    fn faster_than(&mut self, peer: &str, case: &str, least: f64) {
        let (target, goal) = (format!("{case}: speed against {peer}"), format!(">= {least}x"));
        self.add(target, goal, Figure::Seconds, &[(peer, case), ("wtg", case)], |r| r >= least);
    }

    fn second_thread(&mut self, case: &str) {
        let [one, two] = [1, 2].map(|threads| format!("{case} --threads {threads}"));
        let (target, goal) = (format!("{case}: speed on two threads"), ">= 1.6x".to_owned());
        self.add(target, goal, Figure::Seconds, &[("wtg", &one), ("wtg", &two)], |r| r >= 1.6);
    }

    fn growth(&mut self, figure: Figure, large: &str, small: &str, most: f64) {
        let (target, goal) =
            (format!("{large}: {} against {small}", figure.name()), format!("<= {most}x"));
        self.add(target, goal, figure, &[("wtg", large), ("wtg", small)], |r| r <= most);
    }

    fn cap(&mut self, figure: Figure, case: &str, most: f64) {
        let unit = if matches!(figure, Figure::Seconds) { "s" } else { "MB" };
        let (target, goal) = (format!("{case}: {}", figure.name()), format!("<= {most} {unit}"));
        self.add(target, goal, figure, &[("wtg", case)], |measured| measured <= most);
    }

    /// Judges the figure of the first run, divided by that of the second if there is one.
    fn add(
        &mut self,
        target: String,
        goal: String,
        figure: Figure,
        runs: &[(&str, &str)],
        is_met: impl Fn(f64) -> bool,
    ) {
        let find = |&(solver, case): &(&str, &str)| {
            self.rows.iter().find(|row| row.solver == solver && row.case == case)
        };
        let rows: Option<Vec<&Row>> = runs.iter().map(find).collect();
        let right = rows.as_ref().filter(|rows| rows.iter().all(|row| row.failure.is_none()));
        let measured =
            right.and_then(|rows| rows.iter().map(|row| figure.of(row)).reduce(|a, b| a / b));
        let met = rows.map(|_| measured.is_some_and(is_met));
        self.verdicts.push(Verdict { target, measured, goal, met });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::{Peer, cases};

    fn row(solver: &str, case: &str, median_seconds: f64) -> Row {
        Row { solver: solver.to_owned(), case: case.to_owned(), median_seconds, ..Row::default() }
    }

    #[test]
    fn a_target_is_met_only_by_a_right_answer_that_is_fast_enough() {
        let met = |ours: Row| judge(&[row("valit", "web 1000 1", 1.0), ours])[0].met;
        assert_eq!(met(row("wtg", "web 1000 1", 0.009)), Some(true));
        assert_eq!(met(row("wtg", "web 1000 1", 0.011)), Some(false));
        let wrong = Row { failure: Some("WRONG".to_owned()), ..row("wtg", "web 1000 1", 0.001) };
        assert_eq!(met(wrong), Some(false));
        assert_eq!(met(row("wtg", "tent 14", 0.001)), None);
    }

    #[test]
    fn every_target_is_about_cases_of_the_benchmark() {
        let mut rows = vec![row("wtg", MODEL, 1.0)];
        for case in cases::all() {
            let solvers = case.peers.iter().map(Peer::to_string).chain(["wtg".to_owned()]);
            rows.extend(solvers.map(|solver| row(&solver, &case.name, 1.0)));
        }
        assert!(judge(&rows).iter().all(|verdict| verdict.met.is_some()));
    }
}
