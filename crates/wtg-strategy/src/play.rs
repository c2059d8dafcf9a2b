//! Plays, and the referee who runs them.

use wtg_budget::{Budget, Exhausted};
use wtg_model::{Configuration, EdgeId, Game, LocationKind, Move, Player};
use wtg_num::{Extended, Rational};

/// Why a play could not go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlayError {
    /// The budget ended.
    #[error(transparent)]
    Budget(#[from] Exhausted),
    /// A controller without slack met an open bound.
    #[error("the best moment to move is an open bound, which needs an epsilon above 0")]
    NoSlack,
    /// This player's agent gave a move that is not allowed.
    #[error("{0} made an illegal move")]
    Illegal(Player),
}

/// One side of a play.
pub trait Agent {
    /// A move where the player has to make one, or where Min has to propose one; `None` gives up.
    fn propose(&mut self, at: &Configuration, budget: &Budget) -> Result<Option<Move>, PlayError>;

    /// In a `both` location, Max's own move no later than Min's proposal; `None` lets hers happen.
    fn answer(
        &mut self,
        at: &Configuration,
        proposal: &Move,
        budget: &Budget,
    ) -> Result<Option<Move>, PlayError>;

    /// Is told of every move that happens, whoever made it.
    fn observe(&mut self, _step: &Step) {}
}

/// A move that happened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Where it started.
    pub from: Configuration,
    /// The time that passed.
    pub delay: Rational,
    /// The edge taken then.
    pub edge: EdgeId,
    /// The weight of the delay and the edge.
    pub weight: Rational,
    /// Min's proposal, if Max moved in its place.
    pub overruled: Option<Move>,
}

/// Why a play is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It entered a target.
    Target,
    /// The player who had to move could not.
    Stuck,
    /// It reached the limit on its steps, or a player gave up.
    CutShort,
}

/// A sequence of legal moves.
#[derive(Clone, Debug)]
pub struct Play {
    game: Game,
    steps: Vec<Step>,
    end: Configuration,
}

impl Play {
    /// The play that has not left `start`, which must have a location and the clocks of the game.
    pub fn new(game: &Game, start: &Configuration) -> Play {
        Play { game: game.clone(), steps: Vec::new(), end: start.clone() }
    }

    /// Lets two agents move until the play is over or has `most_steps` steps.
    pub fn run(
        mut self,
        min: &mut dyn Agent,
        max: &mut dyn Agent,
        most_steps: usize,
        budget: &Budget,
    ) -> Result<Play, PlayError> {
        while self.steps.len() < most_steps && self.ending() == Ending::CutShort {
            budget.check()?;
            let Some((step, next)) = self.next_step(min, max, budget)? else { break };
            min.observe(&step);
            max.observe(&step);
            self.steps.push(step);
            self.end = next;
        }
        Ok(self)
    }

    /// Who has to move, or to propose a move.
    fn mover(&self) -> Player {
        match self.game.location(self.end.location).kind() {
            LocationKind::Max => Player::Max,
            _ => Player::Min,
        }
    }

    fn next_step(
        &self,
        min: &mut dyn Agent,
        max: &mut dyn Agent,
        budget: &Budget,
    ) -> Result<Option<(Step, Configuration)>, PlayError> {
        let (game, at, mover) = (&self.game, &self.end, self.mover());
        let attempt = |player: Player, attempt: &Move, overruled: Option<Move>| {
            let (next, weight) = game.apply(at, attempt).or(Err(PlayError::Illegal(player)))?;
            let is_late = overruled.as_ref().is_some_and(|proposal| attempt.delay > proposal.delay);
            if is_late || game.edge(attempt.edge).player() != player {
                return Err(PlayError::Illegal(player));
            }
            let (delay, edge) = (attempt.delay.clone(), attempt.edge);
            Ok(Some((Step { from: at.clone(), delay, edge, weight, overruled }, next)))
        };
        let proposal =
            if mover == Player::Min { min.propose(at, budget) } else { max.propose(at, budget) };
        let Some(proposal) = proposal? else { return Ok(None) };
        let step = attempt(mover, &proposal, None)?;
        if game.location(at.location).kind() == LocationKind::Both
            && let Some(answer) = max.answer(at, &proposal, budget)?
        {
            return attempt(Player::Max, &answer, Some(proposal));
        }
        Ok(step)
    }

    /// The moves, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The last configuration.
    pub fn end(&self) -> &Configuration {
        &self.end
    }

    /// Why it goes no further.
    pub fn ending(&self) -> Ending {
        let (game, mover) = (&self.game, self.mover());
        match game.location(self.end.location).kind() {
            LocationKind::Target => Ending::Target,
            _ if game.moves_of(mover, &self.end, None).is_empty() => Ending::Stuck,
            _ => Ending::CutShort,
        }
    }

    /// The weights of the steps and the final weight; `+inf` unless it ended in a target.
    pub fn weight(&self) -> Extended {
        let paid: Rational = self.steps.iter().map(|step| step.weight.clone()).sum();
        let weight = self.game.location(self.end.location).final_weight();
        weight.map_or(Extended::PosInf, |weight| weight.at(&self.end.valuation) + &paid)
    }
}
