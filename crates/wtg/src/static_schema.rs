//! The static schema: the semi-unfolding of the region game, with kernels on 1/N-regions.

use std::num::{NonZeroU32, NonZeroU64};
use std::sync::Arc;
use std::time::Duration;

use wtg_budget::{Budget, Exhausted};
use wtg_model::{ClockId, Configuration, Game, GameBuilder, LocationId};
use wtg_num::{Extended, Rational};
use wtg_pwl::{Function, Level, Polyhedron, Source};
use wtg_scc::{Analysis, CornerError, Start};
use wtg_unfold::{Approximation, Shortfall, StaticSchema};
use wtg_valiter::{Bounds, Keep, Operator, Values};

use crate::solution::Functions;
use crate::{Phase, Solution, SolveError, Solver, Status, StopReason};

/// How long the functions may still take once the budget has ended.
const GRACE: Duration = Duration::from_millis(400);

impl Solver {
    pub(crate) fn solve_statically(
        &self,
        solution: &mut Solution,
    ) -> Result<Result<(), StopReason>, SolveError> {
        let operator = (self.keep > Keep::Value).then(|| Operator::new(&self.game));
        let (game, start) = match &operator {
            Some(operator) => without_dead_clocks(operator, &self.start),
            None => (self.game.clone(), self.start.clone()),
        };
        self.monitor.enter(Phase::Classifying);
        let roots = if self.is_everywhere { Start::Everywhere } else { Start::At(start.clone()) };
        let analysis = match Analysis::new(&game, roots, self.region_limit, &self.budget) {
            Ok(analysis) => analysis,
            Err(CornerError::Exhausted(reason)) => return Ok(Err(reason.into())),
            Err(error) => return Err(SolveError::NotStatic(error.to_string())),
        };
        let schema = StaticSchema::new(&analysis)
            .map_err(|reason| SolveError::NotStatic(reason.to_string()))?
            .epsilon(self.epsilon.clone())
            .granularity(self.granularity.map(|n| NonZeroU32::new(n).unwrap_or(NonZeroU32::MIN)))
            .stop_count(self.stop_count.map(|k| NonZeroU64::new(k).unwrap_or(NonZeroU64::MIN)));

        self.monitor.enter(Phase::Unfolding);
        let found = schema.solve(&self.budget);
        // Only a start that breaks its invariant is in no state, and it has no move.
        let bounds = match found.at(&start) {
            Some((lower, upper)) => Bounds::new(lower, upper).expect("true bounds are in order"),
            None => Bounds::exactly(Extended::PosInf),
        };
        self.record(solution, &bounds);
        let mut outcome = found.shortfall().map_or(Ok(()), |shortfall| Err(shortfall.into()));
        if let Some(operator) = &operator {
            let grace = Budget::unlimited().with_timeout(GRACE);
            let budget = if self.budget.check().is_ok() { &self.budget } else { &grace };
            match self.static_functions(operator, &found, budget) {
                Ok(functions) => solution.functions = Some(functions),
                Err(reason) => outcome = Err(reason.into()),
            }
        }
        solution.status = match outcome {
            Err(_) if self.is_everywhere => Status::Incomplete,
            Ok(()) if self.is_everywhere && !game.location_ids().all(|l| found.is_exact(l)) => {
                self.status_of(solution, &self.budget).unwrap_or(Status::Approximate)
            }
            Ok(()) if self.is_everywhere => Status::Exact,
            _ => self.status_of(solution, &self.budget).unwrap_or(Status::Incomplete),
        };
        Ok(outcome)
    }

    fn static_functions(
        &self,
        operator: &Operator,
        found: &Approximation,
        budget: &Budget,
    ) -> Result<Functions, Exhausted> {
        let pair = |location: LocationId| {
            if self.game.location(location).final_weight().is_some() {
                let all = Polyhedron::orthant(operator.clocks(location).len());
                let weight = Arc::new(operator.apply(location, &all, |_| None, budget)?);
                return Ok((weight.clone(), weight));
            }
            let own = |function| Arc::new(on_own_clocks(operator, location, &function));
            let upper = own(found.upper(location, budget)?);
            let is_exact = found.is_exact(location);
            Ok((if is_exact { upper.clone() } else { own(found.lower(location, budget)?) }, upper))
        };
        let pairs = self.game.location_ids().map(pair).collect::<Result<Vec<_>, Exhausted>>()?;
        // Every lower function must satisfy `L <= F(L)`, since Max's strategy is greedy on them.
        let lower = |l: LocationId| {
            let lower = &pairs[l.index()].0;
            if found.is_inductive() || self.game.location(l).final_weight().is_some() {
                return Some(lower.clone());
            }
            let sink = |f: Function, level| f.replacing(level, Some(&Extended::NegInf));
            let levels = [Level::Finite, Level::PosInf];
            Some(Arc::new(levels.into_iter().fold(Function::clone(lower), sink)))
        };
        Ok(Functions {
            lower: Values::new(operator, lower),
            upper: Values::new(operator, |l| Some(pairs[l.index()].1.clone())),
            are_total: self.is_everywhere,
            history: None,
        })
    }
}

/// The same game and start, but a clock is set to 0 wherever it is dead. The value does not change,
/// and the functions of a location are then known where its dead clocks are 0.
fn without_dead_clocks(operator: &Operator, start: &Configuration) -> (Game, Configuration) {
    let game = operator.game();
    let dead = |location| {
        let all = (0..game.clocks().len()).map(ClockId::new);
        all.filter(move |clock| !operator.clocks(location).contains(clock))
    };
    let mut builder = GameBuilder::new();
    game.clocks().iter().for_each(|name| _ = builder.clock(name));
    game.locations().iter().for_each(|location| _ = builder.location(location.clone()));
    for edge in game.edges() {
        builder.edge(dead(edge.destination()).fold(edge.clone(), |edge, x| edge.with_reset(x)));
    }
    let mut start = start.clone();
    dead(start.location).for_each(|clock| start.valuation[clock.index()] = Rational::ZERO);
    (builder.build().expect("more resets leave a game valid"), start)
}

fn on_own_clocks(operator: &Operator, location: LocationId, function: &Function) -> Function {
    let own = operator.clocks(location);
    let source = |clock| match own.binary_search(&ClockId::new(clock)) {
        Ok(place) => Source::Clock(place),
        Err(_) => Source::Constant(Rational::ZERO),
    };
    let sources: Vec<_> = (0..function.dimension()).map(source).collect();
    function.pull_back(&sources, &Rational::ZERO, &Polyhedron::orthant(own.len()))
}

impl From<Shortfall> for StopReason {
    fn from(shortfall: Shortfall) -> StopReason {
        match shortfall {
            Shortfall::Exhausted(reason) => StopReason::Budget(reason),
            Shortfall::TooManyCells => StopReason::TooManyCells,
            _ => StopReason::TooCoarse,
        }
    }
}
