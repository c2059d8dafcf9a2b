//! The discrete states met so far, and what each says about the clocks.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use wtg_budget::Budget;
use wtg_model::ClockId;

use super::Setting;
use super::conditions::{Cases, everywhere};
use super::conjunction::{Atom, Conjunction, Frame, Resets};
use crate::Options;
use crate::error::{Error, ErrorKind, Result};
use crate::network::Machine;
use crate::syntax::tree::Urgency;

/// The limit on states also counts one state for this many steps, or for this many bytes of values.
const STEPS_PER_STATE: usize = 16;
const BYTES_PER_STATE: usize = 256;

/// A value of a [`Table`].
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Id<T>(u32, PhantomData<T>);

impl<T> Clone for Id<T> {
    fn clone(&self) -> Id<T> {
        *self
    }
}

impl<T> Copy for Id<T> {}

/// Stores each value once, since most states share theirs with many others.
pub(super) struct Table<T>(IndexSet<T, FxBuildHasher>);

impl<T: Hash + Eq> Table<T> {
    fn new() -> Table<T> {
        Table(IndexSet::default())
    }

    pub(super) fn add(&mut self, value: T) -> Id<T> {
        Id(self.0.insert_full(value).0 as u32, PhantomData)
    }
}

impl<T> Index<Id<T>> for Table<T> {
    type Output = T;

    fn index(&self, id: Id<T>) -> &T {
        &self.0[id.0 as usize]
    }
}

/// What a discrete state says about the clocks.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Timing {
    pub(super) frame: Frame,
    pub(super) invariant: Conjunction,
    /// Where the goal holds.
    pub(super) won: Cases,
    /// Where the play is lost. It does not meet `won`.
    pub(super) lost: Cases,
    /// Each process with where it must move: at a closed bound of its invariant, or, in an urgent
    /// or committed location, anywhere.
    pub(super) deadlines: Vec<(usize, Option<Atom>)>,
}

/// Where a step leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Outcome {
    /// To the state of this number, in which the play may go on.
    State(u32),
    Won,
    Lost,
    /// To the error of this number.
    Fault(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub(super) timing: Id<Timing>,
    pub(super) outcome: Outcome,
}

/// The edges that a step takes together, the sender's first, and their channel's slot.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Action {
    pub(super) edges: Vec<usize>,
    pub(super) channel: Option<usize>,
}

/// A transition of the product. Its guard includes the invariant of its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub(super) action: Id<Action>,
    pub(super) guard: Id<Conjunction>,
    pub(super) resets: Id<Resets>,
    pub(super) cost: i64,
    pub(super) outcome: Outcome,
}

/// What can happen in a state.
#[derive(Default)]
pub(super) struct Expansion {
    pub(super) steps: Vec<Step>,
    pub(super) rate: i64,
    pub(super) urgent: bool,
}

pub(super) struct Graph<'a> {
    pub(super) setting: Setting<'a>,
    pub(super) budget: &'a Budget,
    pub(super) machine: Machine<'a>,
    /// The rates of the measured clock that evaluation has met, while they are wanted.
    pub(super) rates: Option<Vec<i64>>,
    /// By packed state. A state whose invariant never holds has no arrival.
    pub(super) states: IndexMap<Box<[u8]>, Option<Arrival>, FxBuildHasher>,
    pub(super) timings: Table<Timing>,
    pub(super) actions: Table<Action>,
    pub(super) guards: Table<Conjunction>,
    pub(super) resets: Table<Resets>,
    pub(super) faults: Vec<Error>,
    pub(super) step_count: usize,
    pub(super) max_states: usize,
    byte_count: usize,
    packed: Vec<u8>,
}

impl<'a> Graph<'a> {
    /// The graph of the initial state alone, which is state 0.
    pub(super) fn new(
        setting: Setting<'a>,
        options: &Options,
        budget: &'a Budget,
    ) -> Result<Graph<'a>> {
        let network = setting.network;
        let mut graph = Graph {
            setting,
            budget,
            machine: Machine::new(
                &network.program,
                network.initial.clone(),
                options.max_steps,
                budget,
            ),
            rates: None,
            states: IndexMap::default(),
            timings: Table::new(),
            actions: Table::new(),
            guards: Table::new(),
            resets: Table::new(),
            faults: Vec::new(),
            step_count: 0,
            max_states: options.max_states,
            byte_count: 0,
            packed: Vec::new(),
        };
        let zero =
            (0..setting.relevance.clocks.len()).map(|clock| (ClockId::new(clock), 0)).collect();
        let holds = |invariant| Conjunction::default().leading_into(invariant, &zero).is_some();
        match graph.arrive()? {
            Some(arrival) if holds(&graph.timings[arrival.timing].invariant) => Ok(graph),
            _ => Err(Error::new(ErrorKind::Invalid, "the initial state breaks an invariant")),
        }
    }

    pub(super) fn is_full(&self) -> bool {
        let size = self
            .states
            .len()
            .max(self.step_count / STEPS_PER_STATE)
            .max(self.byte_count / BYTES_PER_STATE);
        size > self.max_states
    }

    pub(super) fn arrival(&self, state: usize) -> Arrival {
        self.states[state].expect("a state that a step leads to")
    }

    pub(super) fn timing(&self, state: usize) -> &Timing {
        &self.timings[self.arrival(state).timing]
    }

    fn bytes(states: &IndexMap<Box<[u8]>, Option<Arrival>, FxBuildHasher>, state: usize) -> &[u8] {
        states.get_index(state).map_or(&[], |(bytes, _)| bytes)
    }

    /// Puts a state into the machine's memory.
    pub(super) fn load(&mut self, state: usize) {
        self.setting.unpack(Self::bytes(&self.states, state), &mut self.machine.memory);
    }

    pub(super) fn name(&mut self, state: usize) -> String {
        self.setting.name(Self::bytes(&self.states, state), &mut self.machine.memory)
    }

    pub(super) fn fault(&mut self, error: Error) -> Outcome {
        // An error weighs far more than a step.
        self.byte_count += BYTES_PER_STATE;
        self.faults.push(error);
        Outcome::Fault(self.faults.len() as u32 - 1)
    }

    /// Finds or adds the state that is in the machine's memory.
    pub(super) fn arrive(&mut self) -> Result<Option<Arrival>> {
        let live = self.setting.liveness.at(self.setting.network, &self.machine.memory);
        self.setting.pack(&self.machine.memory, &live, &mut self.packed);
        if let Some(known) = self.states.get(self.packed.as_slice()) {
            return Ok(*known);
        }
        let arrival = self.invariant(&live)?.map(|mut timing| {
            let outcome = self.judge(&mut timing).unwrap_or_else(|error| self.fault(error));
            Arrival { timing: self.timings.add(timing), outcome }
        });
        self.byte_count += self.packed.len();
        self.states.insert(self.packed.as_slice().into(), arrival);
        Ok(arrival)
    }

    /// The timing of the current state without the query's part, unless its invariant is false.
    fn invariant(&mut self, live: &FixedBitSet) -> Result<Option<Timing>> {
        let clocks = live.ones().take_while(|&bit| bit < self.setting.relevance.clocks.len());
        let mut timing =
            Timing { frame: Frame(clocks.map(ClockId::new).collect()), ..Timing::default() };
        for (number, process) in self.setting.network.processes.iter().enumerate() {
            let current = process.current(&self.machine.memory);
            let location = &process.locations[current];
            if location.urgency != Urgency::Normal {
                timing.deadlines.push((number, None));
            }
            let Some(label) = &location.invariant else { continue };
            let within = |error: Error| error.within(process.describe_location(current));
            let mut cases =
                self.cases(label, everywhere()).map_err(|failure| within(failure.error))?;
            if cases.len() > 1 {
                let message =
                    "an invariant that is a disjunction of clock constraints is not supported";
                return Err(within(label.span.unsupported(message)));
            }
            let Some(own) = cases.pop() else { return Ok(None) };
            if location.urgency == Urgency::Normal {
                let closed = own.atoms().iter().filter(|atom| atom.minus.is_none() && !atom.strict);
                timing.deadlines.extend(
                    closed.map(|atom| (number, Some(atom.with_strictness(true).negated()))),
                );
            }
            let Some(invariant) = timing.invariant.and(&own) else { return Ok(None) };
            timing.invariant = invariant;
        }
        if !self.setting.question.adversarial {
            timing.deadlines.clear();
        }
        Ok(Some(timing))
    }

    /// Adds what the query says of the current state.
    fn judge(&mut self, timing: &mut Timing) -> Result<Outcome> {
        let question = self.setting.question;
        let mut evaluate = |label| {
            let cases = self
                .cases(label, everywhere())
                .map_err(|failure| failure.error.within("the query"))?;
            Ok::<Cases, Error>(
                cases.into_iter().filter_map(|case| case.given(&timing.invariant)).collect(),
            )
        };
        let won = evaluate(&question.goal)?;
        if won.contains(&Conjunction::default()) {
            return Ok(Outcome::Won);
        }
        let lost = super::conditions::outside(evaluate(&question.unsafe_)?, &won, |_| true)?;
        if lost.contains(&Conjunction::default()) {
            return Ok(Outcome::Lost);
        }
        (timing.won, timing.lost) = (won, lost);
        Ok(Outcome::State(self.states.len() as u32))
    }
}
