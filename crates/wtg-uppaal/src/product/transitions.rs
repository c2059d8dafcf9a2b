//! The steps from one discrete state: internal edges, binary synchronisations and broadcasts.
//!
//! An evaluation that fails becomes a step to a fault, which is an error only if it can fire.

use super::conditions::{Cases, Failure, check_size, everywhere, outside};
use super::conjunction::{Conjunction, Resets};
use super::graph::{Action, Arrival, Expansion, Graph, Outcome, Step};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::network::{ClockWrite, Code, Edge, Label, Measure, Network, Scalar, UNKNOWN};
use crate::syntax::tree::{Direction, Urgency};

/// The work on one state.
struct Expander<'g, 'a> {
    graph: &'g mut Graph<'a>,
    network: &'a Network,
    state: usize,
    /// The values of the variables in that state.
    saved: Vec<i64>,
    any_committed: bool,
    /// The receiving edges, in the order of the processes, each with its channel's slot.
    receivers: Vec<(usize, usize)>,
    attempts: usize,
    expansion: Expansion,
}

impl Graph<'_> {
    /// An error is one of size, or the end of the budget.
    pub(super) fn expand(&mut self, state: usize) -> Result<Expansion> {
        self.load(state);
        let (network, memory) = (self.setting.network, &self.machine.memory);
        let locations: Vec<_> =
            network.processes.iter().map(|p| &p.locations[p.current(memory)]).collect();
        let urgent = locations.iter().any(|location| location.urgency != Urgency::Normal);
        let mut expander = Expander {
            network,
            state,
            saved: self.setting.relevance.variables.iter().map(|&slot| memory[slot]).collect(),
            any_committed: locations.iter().any(|location| location.urgency == Urgency::Committed),
            receivers: Vec::new(),
            attempts: 0,
            expansion: Expansion { urgent, ..Expansion::default() },
            graph: self,
        };
        let edges = || locations.iter().flat_map(|location| &location.outgoing).copied();
        edges()
            .filter(|&edge| network.edges[edge].receives())
            .for_each(|edge| expander.listen(edge));
        edges()
            .filter(|&edge| !network.edges[edge].receives())
            .try_for_each(|edge| expander.initiate(edge))?;
        if !expander.expansion.urgent {
            match expander.rate() {
                Ok(rate) => expander.expansion.rate = rate,
                Err(error) => expander.fail(Failure { error, cases: everywhere() }),
            }
        }
        let mut expansion = expander.expansion;
        expansion.steps.shrink_to_fit();
        self.step_count += expansion.steps.len();
        Ok(expansion)
    }
}

impl Edge {
    fn receives(&self) -> bool {
        matches!(self.synchronisation, Some((_, Direction::Receive)))
    }
}

impl Expander<'_, '_> {
    fn is_committed(&self, edge: usize) -> bool {
        let edge = &self.network.edges[edge];
        self.network.processes[edge.process].locations[edge.source].urgency == Urgency::Committed
    }

    fn rate(&mut self) -> Result<i64> {
        let Measure::Clock { slot, idle_rate, rates_add_up } = self.graph.setting.question.measure
        else {
            return Ok(1);
        };
        let mut total = None;
        for process in &self.network.processes {
            let current = process.current(&self.graph.machine.memory);
            let Some(invariant) = &process.locations[current].invariant else { continue };
            self.graph.rates = Some(Vec::new());
            let (evaluated, rates) =
                (self.graph.cases(invariant, everywhere()), self.graph.rates.take());
            let within = |error: Error| error.within(process.describe_location(current));
            evaluated.map_err(|failure| within(failure.error))?;
            for rate in rates.into_iter().flatten() {
                total = match total {
                    Some(sum) if rates_add_up => Some(sum + rate),
                    Some(other) if other != rate => {
                        let clock = self.network.program.layout.name(slot);
                        let message =
                            format!("`{clock}` is given the rates {other} and {rate} at once");
                        return Err(within(
                            Error::new(ErrorKind::Evaluation, message).at(&invariant.span),
                        ));
                    }
                    _ => Some(rate),
                };
            }
        }
        Ok(total.unwrap_or(idle_rate))
    }

    fn fail(&mut self, failure: Failure) {
        let outcome = self.graph.fault(failure.error);
        for guard in failure.cases {
            self.push(Action::default(), guard, Resets::new(), 0, outcome);
        }
    }

    fn push(
        &mut self,
        action: Action,
        guard: Conjunction,
        resets: Resets,
        cost: i64,
        outcome: Outcome,
    ) {
        let graph = &mut *self.graph;
        if let Some(guard) = guard.given(&graph.timing(self.state).invariant) {
            let (action, guard) = (graph.actions.add(action), graph.guards.add(guard));
            self.expansion.steps.push(Step {
                action,
                guard,
                resets: graph.resets.add(resets),
                cost,
                outcome,
            });
        }
    }

    /// The parts of `cases` in which the edge's guard holds.
    fn guard(&mut self, edge: usize, cases: Cases) -> Cases {
        let edge = &self.network.edges[edge];
        let Some(guard) = &edge.guard else { return cases };
        self.graph.cases(guard, cases).unwrap_or_else(|failure| {
            self.fail(Failure {
                error: failure.error.within(self.network.describe_edge(edge)),
                ..failure
            });
            Cases::new()
        })
    }

    /// The slot of the edge's channel. An index out of range counts only where the guard holds.
    fn channel(&mut self, number: usize) -> Option<usize> {
        let edge = &self.network.edges[number];
        let (channel, _) = edge.synchronisation.as_ref()?;
        self.graph.machine.steps = 0;
        let error = match self.graph.machine.address(&channel.content) {
            Ok(slot) => return Some(slot),
            Err(error) => error,
        };
        let cases = self.guard(number, everywhere());
        if !cases.is_empty() && (!self.any_committed || self.is_committed(number)) {
            self.fail(Failure {
                error: error.at(&channel.span).within(self.network.describe_edge(edge)),
                cases,
            });
        }
        None
    }

    fn listen(&mut self, edge: usize) {
        if let Some(channel) = self.channel(edge) {
            self.receivers.push((edge, channel));
        }
    }

    /// Adds the steps that start with an internal or a sending edge.
    fn initiate(&mut self, edge: usize) -> Result<()> {
        self.attempt(0)?;
        let may_lead = !self.any_committed || self.is_committed(edge);
        let Some((label, _)) = &self.network.edges[edge].synchronisation else {
            let cases = if may_lead { self.guard(edge, everywhere()) } else { Cases::new() };
            return self.take(Action { edges: vec![edge], channel: None }, cases);
        };
        let Some(channel) = self.channel(edge) else { return Ok(()) };
        let Scalar::Channel { urgent, broadcast } = self.network.program.layout.scalars[channel]
        else {
            return Ok(());
        };
        let process = |edge: usize| self.network.edges[edge].process;
        let listening =
            self.receivers.iter().filter(|&&(r, c)| c == channel && process(r) != process(edge));
        let mut partners: Vec<usize> = listening.map(|&(receiver, _)| receiver).collect();
        if !may_lead && !broadcast {
            partners.retain(|&receiver| self.is_committed(receiver));
        }
        let possible =
            broadcast && may_lead || partners.iter().any(|&r| may_lead || self.is_committed(r));
        let cases = if possible { self.guard(edge, everywhere()) } else { Cases::new() };
        if cases.is_empty() {
            return Ok(());
        }
        let teams = if broadcast {
            self.broadcasts(edge, cases, &partners)?
        } else {
            partners.into_iter().map(|r| (vec![edge, r], self.guard(r, cases.clone()))).collect()
        };
        for (edges, cases) in teams.into_iter().filter(|(_, cases)| !cases.is_empty()) {
            if urgent && cases != everywhere() {
                let error =
                    label.span.unsupported("a clock guard on an urgent channel is not supported");
                let error = error.within(self.network.describe_edge(&self.network.edges[edge]));
                self.fail(Failure { error, cases: everywhere() });
            }
            self.expansion.urgent |= urgent;
            if may_lead || edges.iter().any(|&edge| self.is_committed(edge)) {
                self.take(Action { edges, channel: Some(channel) }, cases)?;
            }
        }
        Ok(())
    }

    /// Each set of receivers that can join a broadcast. A process that can must, by one edge.
    fn broadcasts(
        &mut self,
        sender: usize,
        cases: Cases,
        partners: &[usize],
    ) -> Result<Vec<(Vec<usize>, Cases)>> {
        let mut teams = vec![(vec![sender], cases.clone())];
        let edges = &self.network.edges;
        for choices in partners.chunk_by(|&a, &b| edges[a].process == edges[b].process) {
            let guards: Vec<Cases> =
                choices.iter().map(|&edge| self.guard(edge, cases.clone())).collect();
            for (team, cases) in std::mem::take(&mut teams) {
                for (&edge, guard) in choices.iter().zip(&guards) {
                    let pairs =
                        cases.iter().flat_map(|a| guard.iter().filter_map(|b| a.clone().and(b)));
                    let joint: Cases = pairs.take(limits::DISJUNCTS + 1).collect();
                    check_size(&joint)?;
                    teams.push(([&team[..], &[edge]].concat(), joint));
                }
                teams.push((team, outside(cases, guards.iter().flatten(), |_| true)?));
                self.attempt(choices.len())?;
            }
            teams.retain(|(_, cases)| !cases.is_empty());
        }
        Ok(teams)
    }

    fn attempt(&mut self, transitions: usize) -> Result<()> {
        self.attempts += transitions;
        if self.attempts > limits::TRANSITIONS {
            let (state, limit) = (self.graph.name(self.state), limits::TRANSITIONS);
            let message = format!("the state `{state:.200}` has more than {limit} transitions");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        Ok(self.graph.budget.check()?)
    }

    /// Adds the steps by which these edges fire together.
    fn take(&mut self, action: Action, cases: Cases) -> Result<()> {
        if cases.is_empty() {
            return Ok(());
        }
        self.attempt(cases.len())?;
        let fired = self.fire(&action.edges);
        let (memory, network) = (&mut self.graph.machine.memory, self.network);
        for (&slot, &value) in self.graph.setting.relevance.variables.iter().zip(&self.saved) {
            memory[slot] = value;
        }
        for edge in action.edges.iter().map(|&edge| &network.edges[edge]) {
            memory[network.processes[edge.process].slot] = edge.source as i64;
        }
        match fired {
            Err(error) => self.fail(Failure { error, cases }),
            Ok((None, ..)) => {}
            Ok((Some(Arrival { timing, outcome }), mut resets, cost)) => {
                let timing = &self.graph.timings[timing];
                let into = |case: Conjunction| case.leading_into(&timing.invariant, &resets);
                let cases: Cases = cases.into_iter().filter_map(into).collect();
                let goes_on = matches!(outcome, Outcome::State(_));
                resets.retain(|&(clock, _)| goes_on && timing.frame.position(clock).is_some());
                for guard in cases {
                    self.push(action.clone(), guard, resets.clone(), cost, outcome);
                }
            }
        }
        Ok(())
    }

    /// Runs the updates, and returns where they lead, the clocks that they set and their cost.
    fn fire(&mut self, edges: &[usize]) -> Result<(Option<Arrival>, Resets, i64)> {
        let network = self.network;
        for &slot in &self.graph.setting.relevance.temporaries {
            self.graph.machine.memory[slot] = UNKNOWN;
        }
        self.graph.machine.steps = 0;
        let mut done = (Resets::new(), 0);
        self.update(&network.before_update, &mut done)
            .map_err(|error| error.within("before_update"))?;
        for edge in edges.iter().map(|&edge| &network.edges[edge]) {
            self.update(&edge.updates, &mut done)
                .map_err(|error| error.within(network.describe_edge(edge)))?;
            self.graph.machine.memory[network.processes[edge.process].slot] =
                edge.destination as i64;
        }
        self.update(&network.after_update, &mut done)
            .map_err(|error| error.within("after_update"))?;
        Ok((self.graph.arrive()?, done.0, done.1))
    }

    fn update(
        &mut self,
        updates: &[Label<Code>],
        (resets, cost): &mut (Resets, i64),
    ) -> Result<()> {
        let measured = self.graph.setting.question.measure.slot();
        for Label { content, span } in updates {
            self.graph.machine.clock_writes.clear();
            self.graph.machine.evaluate(content).map_err(|error| error.at(span))?;
            for &(slot, write) in &self.graph.machine.clock_writes {
                let refuse = |problem: &str| {
                    let clock = self.network.program.layout.name(slot);
                    Err(span.unsupported(format!("`{clock}` {problem}")))
                };
                match (write, self.graph.clock_in(slot), Some(slot) == measured) {
                    (_, None, false) => {}
                    (ClockWrite::Set(UNKNOWN) | ClockWrite::Advance(UNKNOWN), ..) => {
                        return refuse(
                            "depends on a double, a clock or a stale `meta` variable, which is not supported",
                        );
                    }
                    (ClockWrite::Set(_), _, true) => {
                        return refuse("is being minimised, so an edge can only add to it");
                    }
                    (ClockWrite::Advance(_), Some(_), _) => {
                        return refuse(
                            "is a clock that a condition reads, so an edge can only set it to an integer",
                        );
                    }
                    (ClockWrite::Advance(growth), None, true) => *cost += growth,
                    (ClockWrite::Set(value @ ..0), ..) => {
                        let clock = self.network.program.layout.name(slot);
                        let message =
                            format!("clock `{clock}` would be {value}, which is negative");
                        return Err(Error::new(ErrorKind::Evaluation, message).at(span));
                    }
                    (ClockWrite::Set(value), Some(clock), false) => {
                        resets.retain(|reset| reset.0 != clock);
                        resets.insert(
                            resets.partition_point(|reset| reset.0 < clock),
                            (clock, value),
                        );
                    }
                }
            }
        }
        Ok(())
    }
}
