//! The rules of one player in every location.

use std::sync::{Arc, OnceLock};

use wtg_budget::{Budget, Exhausted};
use wtg_model::{Configuration, Game, LocationId, LocationKind, Player};
use wtg_num::Extended;
use wtg_pwl::{Function, Polyhedron};
use wtg_valiter::{Operator, Values, Version};

use crate::Rule;
use crate::extraction::{Choice, span, support};

/// A strategy of one player. The rules of a location are worked out when they are first asked for.
#[derive(Clone, Debug)]
pub struct Strategy {
    player: Player,
    pub(crate) values: Values,
    /// By location; empty for Max.
    pub(crate) history: Arc<Vec<Vec<Version>>>,
    covers_delays: bool,
    pub(crate) rules: Vec<OnceLock<Vec<Rule>>>,
}

impl Strategy {
    /// Min's strategy, from the upper bounds of an [`Iteration`](wtg_valiter::Iteration) and its
    /// [history](wtg_valiter::Iteration::history).
    pub fn for_min(upper: Values, history: Arc<Vec<Vec<Version>>>) -> Strategy {
        let rules = vec![OnceLock::new(); upper.operator().game().locations().len()];
        Strategy { player: Player::Min, values: upper, history, covers_delays: false, rules }
    }

    /// Max's strategy, from lower bounds `L <= F(L)`.
    pub fn for_max(lower: Values) -> Strategy {
        Strategy { player: Player::Max, ..Strategy::for_min(lower, Arc::default()) }
    }

    /// Also has rules for the valuations that time passes through, and not only for those with
    /// which a location is entered. A play needs only the latter, which are far cheaper.
    #[must_use]
    pub fn covering_delays(mut self) -> Strategy {
        self.covers_delays = true;
        self.rules.fill(OnceLock::new());
        self
    }

    /// Whose strategy it is.
    pub fn player(&self) -> Player {
        self.player
    }

    /// The operator, which has the game and knows each location's own clocks.
    pub fn operator(&self) -> &Operator {
        self.values.operator()
    }

    pub(crate) fn game(&self) -> &Game {
        self.operator().game()
    }

    /// The most that a play from here weighs if Min follows her strategy, or the least if Max
    /// follows his, before anything is given up at open bounds.
    pub fn promise(&self, start: &Configuration) -> Extended {
        let nothing = if self.player == Player::Min { Extended::PosInf } else { Extended::NegInf };
        match self.game().admits(start) {
            true => self.values.at(start).unwrap_or(nothing),
            false => Extended::PosInf,
        }
    }

    pub(crate) fn moves_in(&self, location: LocationId) -> bool {
        matches!(
            (self.game().location(location).kind(), self.player),
            (LocationKind::Both, _)
                | (LocationKind::Min, Player::Min)
                | (LocationKind::Max, Player::Max)
        )
    }

    /// The player's rules in a location, highest stage first. Where none applies, either the
    /// location cannot be entered so, or no move is better than another.
    pub fn rules(&self, location: LocationId, budget: &Budget) -> Result<&[Rule], Exhausted> {
        let cell = &self.rules[location.index()];
        if let Some(rules) = cell.get() {
            return Ok(rules);
        }
        let rules = match self.history.get(location.index()) {
            _ if !self.moves_in(location) => Vec::new(),
            Some(versions) if !versions.is_empty() => {
                self.staged_rules(location, versions, budget)?
            }
            _ => self.greedy_rules(location, budget)?,
        };
        Ok(cell.get_or_init(|| rules))
    }

    /// Convex sets that cover the valuations with which a location is entered.
    fn entries(&self, location: LocationId, budget: &Budget) -> Result<Vec<Polyhedron>, Exhausted> {
        let Some(function) = self.values.compact(location) else { return Ok(Vec::new()) };
        let sets = function.overlapping_pieces().into_iter().map(|piece| piece.domain);
        let merged = support(function.dimension(), sets, budget)?.overlapping_pieces();
        Ok(merged.into_iter().map(|piece| piece.domain).collect())
    }

    fn domain(&self, location: LocationId, budget: &Budget) -> Result<Vec<Polyhedron>, Exhausted> {
        let (entries, operator) = (self.entries(location, budget)?, self.operator());
        if !self.covers_delays {
            return Ok(entries);
        }
        let spans = entries.iter().map(|entry| span(operator, location, entry));
        let merged = support(operator.clocks(location).len(), spans, budget)?.overlapping_pieces();
        Ok(merged.into_iter().map(|piece| piece.domain).collect())
    }

    /// The choice that reads the versions before a stage; without one, the final functions.
    fn choice<'a>(
        &'a self,
        location: LocationId,
        domain: &'a [Polyhedron],
        stage: Option<u64>,
        budget: &'a Budget,
    ) -> Choice<'a, impl Fn(LocationId) -> Option<&'a Function>> {
        let after = move |next: LocationId| match (stage, self.history.get(next.index())) {
            (Some(stage), Some(versions)) if !versions.is_empty() => {
                let earlier =
                    &versions[..versions.partition_point(|version| version.number < stage)];
                earlier.last().map(|version| &*version.function)
            }
            _ => self.values.compact(next).map(|function| &**function),
        };
        Choice { operator: self.operator(), location, player: self.player, domain, after, budget }
    }

    pub(crate) fn greedy_rules(
        &self,
        location: LocationId,
        budget: &Budget,
    ) -> Result<Vec<Rule>, Exhausted> {
        let domain = self.domain(location, budget)?;
        let choice = self.choice(location, &domain, None, budget);
        choice.rules(&choice.value()?, None)
    }

    /// Each version has rules only where it improves on the one before.
    fn staged_rules(
        &self,
        location: LocationId,
        versions: &[Version],
        budget: &Budget,
    ) -> Result<Vec<Rule>, Exhausted> {
        let (domain, dimension) =
            (self.domain(location, budget)?, self.operator().clocks(location).len());
        let (mut stages, mut before) = (Vec::new(), Function::undefined(dimension));
        for version in versions {
            let choice = self.choice(location, &domain, Some(version.number), budget);
            let value = choice.value()?;
            let gains = vec![value.below(&before, budget)?, value.outside(&before, budget)?];
            stages.push(
                choice.rules(&Function::union(dimension, gains, budget)?, Some(version.number))?,
            );
            before = value;
        }
        Ok(stages.into_iter().rev().flatten().collect())
    }

    /// The rules of a location that apply to a valuation with which it can be entered.
    fn used_rules(&self, location: LocationId, budget: &Budget) -> Result<Vec<&Rule>, Exhausted> {
        let entries = self.entries(location, budget)?;
        let is_used =
            |rule: &&Rule| entries.iter().any(|entry| entry.intersection(&rule.when).is_some());
        Ok(self.rules(location, budget)?.iter().filter(is_used).collect())
    }

    /// The locations that a play from `start` may visit if the player follows the strategy and
    /// has not lost yet, in the order of a breadth-first search.
    pub fn locations_from(
        &self,
        start: LocationId,
        budget: &Budget,
    ) -> Result<Vec<LocationId>, Exhausted> {
        let game = self.game();
        let (mut found, mut is_found) = (vec![start], vec![false; game.locations().len()]);
        is_found[start.index()] = true;
        for index in 0.. {
            let Some(&location) = found.get(index) else { break };
            budget.check()?;
            let own = self.rules(location, budget)?.iter().map(|rule| rule.edge);
            let others =
                game.outgoing(location).iter().filter(|&&e| game.edge(e).player() != self.player);
            for next in own.chain(others.copied()).map(|edge| game.edge(edge).destination()) {
                if !std::mem::replace(&mut is_found[next.index()], true) {
                    found.push(next);
                }
            }
        }
        Ok(found)
    }

    /// Whether every play from `start` keeps the [promise](Strategy::promise) to the letter. If
    /// not, some rule only approaches an open bound or an infinity, though no play may need it.
    pub fn attains_promise(&self, start: LocationId, budget: &Budget) -> Result<bool, Exhausted> {
        for location in self.locations_from(start, budget)? {
            let rate = self.game().location(location).rate();
            if self.used_rules(location, budget)?.iter().any(|rule| rule.is_lossy(rate)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
