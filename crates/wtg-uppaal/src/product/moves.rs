//! The moves of the two players in one state.
//!
//! Where the query constrains clocks, a play can end in the middle of a delay. Min gets a move to
//! the goal wherever it holds, and there Max loses his other moves. Max gets a move that wins for
//! him wherever the play is lost, so Min cannot wait through that. If a weight is negative she might
//! want to wait through the goal, so then he gets the move to the goal too.

use wtg_model::{LocationKind, Player};
use wtg_regions::Zone;

use super::conditions::{Cases, check_size, outside};
use super::conjunction::{Conjunction, Resets, split};
use super::explore::Node;
use super::graph::{Action, Graph, Outcome, Step};
use crate::error::Result;

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) step: Step,
    pub(super) player: Player,
    /// Whether it is an edge of Max that Min may propose, since its process must move.
    pub(super) forced: bool,
}

pub(super) struct Moves {
    pub(super) kind: LocationKind,
    pub(super) moves: Vec<Move>,
}

/// What all states have in common.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// Whether the exploration ended, so that its zones and its list of steps can be trusted.
    pub(super) complete: bool,
    pub(super) negative_weights: bool,
}

impl Graph<'_> {
    fn owner(&self, step: &Step) -> Player {
        let (edges, action) = (&self.setting.network.edges, &self.actions[step.action]);
        // A fault that may be reached is not something that Min can be sure to avoid.
        let uncontrollable =
            action.edges.is_empty() || action.edges.iter().any(|&edge| !edges[edge].controllable);
        if self.setting.question.adversarial && uncontrollable { Player::Max } else { Player::Min }
    }

    fn involves(&self, step: &Step, process: usize) -> bool {
        self.actions[step.action]
            .edges
            .iter()
            .any(|&edge| self.setting.network.edges[edge].process == process)
    }

    pub(super) fn moves(&mut self, state: usize, node: &Node, rules: Rules) -> Result<Moves> {
        self.budget.check()?;
        let steps = node.expansion.steps.iter().enumerate();
        let steps = steps
            .filter(|(number, _)| !rules.complete || node.fires[*number])
            .map(|(_, step)| *step);
        let (mine, his): (Vec<Step>, Vec<Step>) =
            steps.partition(|step| self.owner(step) == Player::Min);
        let mut moves: Vec<Move> =
            mine.iter().map(|&step| Move { step, player: Player::Min, forced: false }).collect();

        let timing = self.timing(state);
        let (won, lost) = (timing.won.clone(), timing.lost.clone());
        let mut always_forced = false;
        let anywhere =
            || timing.frame.restrict(Zone::universe(timing.frame.0.len()), &timing.invariant);
        if !his.is_empty()
            && let Some(reach) = if rules.complete { node.hull() } else { anywhere() }
        {
            let (own, forced) = self.adversary(state, &reach, &mine, &his)?;
            always_forced = mine.is_empty()
                && won.is_empty()
                && self.leads_to_one(state, reach, &forced, node.expansion.urgent);
            for (steps, player) in [(own, Player::Max), (forced, Player::Min)] {
                for (step, guard) in steps {
                    let step = Step { guard: self.guards.add(guard), ..step };
                    moves.push(Move { step, player, forced: player == Player::Min });
                }
            }
        }
        let won_by_max = if rules.negative_weights { won.clone() } else { Cases::new() };
        let endings = [
            (won, Outcome::Won, Player::Min),
            (won_by_max, Outcome::Won, Player::Max),
            (lost, Outcome::Lost, Player::Max),
        ];
        for (cases, outcome, player) in endings {
            for guard in cases {
                let (action, resets) =
                    (self.actions.add(Action::default()), self.resets.add(Resets::new()));
                let step = Step { action, guard: self.guards.add(guard), resets, cost: 0, outcome };
                moves.push(Move { step, player, forced: false });
            }
        }
        let kind = match moves.iter().any(|m| m.player == Player::Max) {
            false => LocationKind::Min,
            // All that Min can do is wait until Max must move, which is what a location of his means.
            true if always_forced => LocationKind::Max,
            true => LocationKind::Both,
        };
        Ok(Moves { kind, moves })
    }

    /// The steps of Max while the goal does not hold, and those of them that Min can force. Each has
    /// a new guard that meets `reach`.
    fn adversary(
        &self,
        state: usize,
        reach: &Zone,
        mine: &[Step],
        his: &[Step],
    ) -> Result<(Guarded, Guarded)> {
        let timing = self.timing(state);
        let possible = |case: &Conjunction| timing.frame.meets(reach, case);
        let (mut own, mut forced) = (Guarded::new(), Guarded::new());
        for &step in his {
            self.budget.check()?;
            for guard in outside(vec![self.guards[step.guard].clone()], &timing.won, possible)? {
                for &(process, deadline) in
                    timing.deadlines.iter().filter(|(p, _)| self.involves(&step, *p))
                {
                    let due = deadline
                        .into_iter()
                        .try_fold(guard.clone(), Conjunction::with)
                        .filter(possible);
                    let ways_out = mine.iter().filter(|step| self.involves(step, process));
                    let ways_out = ways_out.map(|step| &self.guards[step.guard]);
                    forced.extend(
                        outside(Vec::from_iter(due), ways_out, possible)?
                            .into_iter()
                            .map(|guard| (step, guard)),
                    );
                }
                own.push((step, guard));
            }
        }
        Ok((own, forced))
    }

    /// True only if every valuation of `reach` can wait for one of the steps.
    fn leads_to_one(&self, state: usize, reach: Zone, steps: &Guarded, urgent: bool) -> bool {
        let timing = self.timing(state);
        let mut stuck = vec![reach];
        for guard in steps.iter().filter_map(|(_, guard)| guard.clone().and(&timing.invariant)) {
            let frame = &timing.frame;
            let covered = if urgent {
                frame.restrict(Zone::universe(frame.0.len()), &guard)
            } else {
                frame.past(&guard)
            };
            if let Some(covered) = covered {
                stuck = stuck.into_iter().flat_map(|zone| split(zone, &covered).0).collect();
            }
            if check_size(&stuck).is_err() {
                return false;
            }
        }
        stuck.is_empty()
    }
}

type Guarded = Vec<(Step, Conjunction)>;
