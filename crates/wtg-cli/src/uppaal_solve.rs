//! `wtg solve` on an UPPAAL model: one query or all of them, on a product that grows in stages.
//!
//! Each stage that leaves states unexplored gives two games whose values bound the answer. So a
//! large model is often answered from a part of it, and has bounds when a budget ends.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};
use wtg::{Bounds, Exhausted, Solution, Status, StopReason};
use wtg_model::Game;
use wtg_uppaal::{Error, ErrorKind, Games};

use crate::failure::{Failure, Outcome};
use crate::input::Model;
use crate::resources::Resources;
use crate::uppaal::{Network, summary};
use crate::{output, solve, text};

const FIRST_STAGE: usize = 50_000;
const GROWTH: usize = 16;

enum Answer {
    /// The solution of the whole product.
    Whole(Box<Solution>),
    /// What parts of the product prove, and the budget that ended the work if one did.
    Partial(Bounds, Option<Exhausted>),
    Refused(Error),
}

struct Run<'a> {
    arguments: &'a solve::Arguments,
    network: &'a Network<'a>,
    resources: &'a Resources,
    warned: Vec<String>,
}

pub(crate) fn run(
    arguments: &solve::Arguments,
    network: &Network,
    resources: &Resources,
) -> Result<Outcome, Failure> {
    let mut run = Run { arguments, network, resources, warned: Vec::new() };
    let Some(query) = &network.input.uppaal.query else { return run.answer_all() };
    let answer = run.answer(query)?;
    if let Answer::Refused(error) = &answer {
        return Err(network.failure(error));
    }
    match arguments.json {
        true => output::print_json(&run.document(&answer))?,
        false => output::print(|out| run.write(&answer, out))?,
    }
    Ok(run.status(&answer).map_or(Outcome::Answered, Outcome::from))
}

impl Run<'_> {
    fn solve(&self, game: &Game) -> Result<Solution, Failure> {
        self.arguments.solve(&Model { game: game.clone(), saved: None }, self.resources, None)
    }

    fn answer(&mut self, query: &str) -> Result<Answer, Failure> {
        let limit = self.network.input.uppaal.max_product_states;
        let (mut states, mut known) = (FIRST_STAGE.min(limit), Bounds::UNKNOWN);
        loop {
            let product = match self.network.product(query, states, self.resources) {
                Ok(product) => product,
                Err(error) => {
                    let ErrorKind::Budget(why) = error.kind() else {
                        return Ok(Answer::Refused(error));
                    };
                    return Ok(Answer::Partial(known, Some(why)));
                }
            };
            for warning in product.warnings() {
                if !self.warned.contains(warning) {
                    self.network.warn(warning);
                    self.warned.push(warning.clone());
                }
            }
            let (lower, upper) = match product.games() {
                Games::Whole(game) => {
                    let solution = self.solve(game)?;
                    let best = known.meet(solution.bounds());
                    return Ok(match solution.stop_reason() {
                        _ if best == *solution.bounds() => Answer::Whole(solution.into()),
                        Some(StopReason::Budget(why)) => Answer::Partial(best, Some(why)),
                        _ => Answer::Partial(best, None),
                    });
                }
                Games::Partial { lower, upper } => (lower, upper),
            };
            let upper = self.solve(upper)?.bounds().upper().clone();
            let lower = self.solve(lower)?.bounds().lower().clone();
            known = Bounds::new(lower, upper).iter().fold(known, |known, new| known.meet(new));
            let ended = self.resources.budget.check().err();
            if known.exact().is_some() || states == limit || ended.is_some() {
                return Ok(Answer::Partial(known, ended));
            }
            states = states.saturating_mul(GROWTH).min(limit);
        }
    }

    fn answer_all(&mut self) -> Result<Outcome, Failure> {
        let (mut entries, mut statuses, mut faulty) = (Vec::new(), Vec::new(), 0);
        for query in self.network.own_queries()? {
            let answer = self.answer(&query)?;
            statuses.extend(self.status(&answer));
            faulty += usize::from(
                matches!(&answer, Answer::Refused(e) if e.kind() != ErrorKind::Unsupported),
            );
            if self.arguments.json {
                entries.push(Entry { query, answer: self.document(&answer) });
                continue;
            }
            let mut lines = Vec::new();
            output::print(|out| {
                self.write(&answer, &mut lines)?;
                writeln!(out, "{query}")?;
                String::from_utf8_lossy(&lines)
                    .lines()
                    .try_for_each(|line| writeln!(out, "  {line}"))
            })?;
        }
        if self.arguments.json {
            let mut answered = entries.iter().filter(|entry| entry.answer.get("status").is_some());
            let only = answered.next().filter(|_| statuses.len() == 1);
            output::print_json(&List { only, queries: &entries })?;
        }
        match (faulty, statuses.into_iter().map(Outcome::from).max()) {
            (0, Some(outcome)) => Ok(outcome),
            (0, None) => {
                Err(self.network.input.fault("no query can be answered; give one with --query"))
            }
            (1, _) => Err(self.network.input.fault("one query ended in an error")),
            _ => Err(self.network.input.fault(format!("{faulty} queries ended in an error"))),
        }
    }

    fn status(&self, answer: &Answer) -> Option<Status> {
        Some(match answer {
            Answer::Whole(solution) => solution.status(),
            Answer::Partial(bounds, _) if bounds.exact().is_some() => Status::Exact,
            Answer::Partial(bounds, _) if bounds.is_within(&self.arguments.question.epsilon) => {
                Status::Approximate
            }
            Answer::Partial(..) => Status::Incomplete,
            Answer::Refused(_) => return None,
        })
    }

    fn write(&self, answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
        let (bounds, ended) = match answer {
            Answer::Whole(solution) => return self.arguments.write(solution, out),
            Answer::Refused(error) => {
                return writeln!(out, "{}: {}", verdict(error), summary(error));
            }
            Answer::Partial(bounds, ended) => (bounds, ended),
        };
        let [lower, upper] = [bounds.lower(), bounds.upper()].map(text::number);
        write!(out, "value of the initial state: ")?;
        match self.status(answer) {
            Some(Status::Exact) => writeln!(out, "{upper}, exact")?,
            Some(Status::Approximate) => writeln!(out, "between {lower} and {upper}, approximate")?,
            _ => {
                let why = ended.map_or_else(|| self.network.too_large(), |why| why.to_string());
                writeln!(out, "between {lower} and {upper}, incomplete ({why})")?;
            }
        }
        let Some((threshold, verdict)) = self.arguments.verdict(bounds) else { return Ok(()) };
        writeln!(out, "is the value at most {threshold}? {verdict}")
    }

    fn document(&self, answer: &Answer) -> Value {
        let (bounds, ended) = match answer {
            Answer::Whole(solution) => return json!(self.arguments.document(solution)),
            Answer::Refused(error) => return json!({ verdict(error): summary(error) }),
            Answer::Partial(bounds, ended) => (bounds, ended),
        };
        let status = self.status(answer);
        let mut document = json!({
            "status": status.map(|status| status.to_string()),
            "lower": bounds.lower().to_string(),
            "upper": bounds.upper().to_string(),
        });
        if status == Some(Status::Incomplete) {
            document["reason"] =
                ended.map_or("product-states", |why| solve::reason_code(why.into())).into();
        }
        if let Some((value, answer)) = self.arguments.verdict(bounds) {
            document["threshold"] = json!({ "value": value.to_string(), "answer": answer });
        }
        document
    }
}

fn verdict(error: &Error) -> &'static str {
    if error.kind() == ErrorKind::Unsupported { "skipped" } else { "error" }
}

#[derive(Serialize)]
struct Entry {
    query: String,
    #[serde(flatten)]
    answer: Value,
}

#[derive(Serialize)]
struct List<'a> {
    /// Where just one query has an answer, that is also the answer of the run.
    #[serde(flatten)]
    only: Option<&'a Entry>,
    queries: &'a [Entry],
}
