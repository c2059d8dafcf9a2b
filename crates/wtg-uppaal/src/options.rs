//! What to minimise, and how far to go.

/// What a play weighs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Cora's `cost`: its rates in invariants, summed over the processes, and its increments on
    /// edges. In a model without it, every play that wins weighs 0.
    #[default]
    Cost,
    /// The time that passes.
    Time,
    /// The final value of the clock with this name, such as `Peter.waiting`. Its rate is 1 where no
    /// invariant sets one.
    Clock(String),
}

impl From<&str> for Objective {
    /// `cost`, `time`, or else the name of a clock.
    fn from(name: &str) -> Objective {
        match name.trim() {
            "cost" => Objective::Cost,
            "time" => Objective::Time,
            clock => Objective::Clock(clock.to_owned()),
        }
    }
}

/// How [`Model::product`](crate::Model::product) builds a game.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) objective: Objective,
    pub(crate) max_states: usize,
    pub(crate) max_steps: u64,
}

impl Default for Options {
    fn default() -> Options {
        let (max_states, max_steps) = (Options::DEFAULT_MAX_STATES, Options::DEFAULT_MAX_STEPS);
        Options { objective: Objective::Cost, max_states, max_steps }
    }
}

impl Options {
    /// The default of [`with_max_states`](Options::with_max_states).
    pub const DEFAULT_MAX_STATES: usize = 2_000_000;
    /// The default of [`with_max_steps`](Options::with_max_steps).
    pub const DEFAULT_MAX_STEPS: u64 = 10_000_000;

    /// Sets what to minimise. A `control_t*` query minimises time whatever this is.
    #[must_use]
    pub fn with_objective(mut self, objective: Objective) -> Options {
        self.objective = objective;
        self
    }

    /// Sets how many discrete states the product may have before the rest is left unexplored. A state
    /// with very many transitions, variables or zones counts as several.
    #[must_use]
    pub fn with_max_states(mut self, states: usize) -> Options {
        // States and their steps are numbered in 32 bits.
        self.max_states = states.min(1 << 27);
        self
    }

    /// Sets how many statements and operations one guard, or the updates of one transition, may run.
    #[must_use]
    pub fn with_max_steps(mut self, steps: u64) -> Options {
        self.max_steps = steps;
        self
    }
}
