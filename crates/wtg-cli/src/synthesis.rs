//! The way from a model to strategies, for every command that shows or plays them.

use wtg::{Keep, Rational, Solution, Status, StrategyError, Synthesis};
use wtg_model::Player;

use crate::failure::Failure;
use crate::input::Model;
use crate::resources::Resources;
use crate::{question, text};

#[derive(clap::Args)]
#[group(id = "synthesis")]
pub(crate) struct Arguments {
    #[command(flatten)]
    pub(crate) question: question::Arguments,
    /// The weight to play for where the value is infinite [default: -100 for Min, 100 for Max]
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    threshold: Option<Rational>,
}

impl Arguments {
    /// A solution that strategies can be read off. Its width takes half of the epsilon.
    pub(crate) fn solve(&self, model: &Model, resources: &Resources) -> Result<Solution, Failure> {
        let half = &self.question.epsilon / Rational::from(2);
        let solution =
            self.question.solve(model, resources, |s| s.epsilon(half).keep(Keep::History))?;
        match solution.status() {
            Status::Incomplete => {
                Err(Failure::Incomplete(format!("no strategy yet: {}", text::answer(&solution))))
            }
            _ => Ok(solution),
        }
    }

    pub(crate) fn synthesize(
        &self,
        solution: &Solution,
        player: Player,
        resources: &Resources,
    ) -> Result<Synthesis, Failure> {
        let default = Rational::from(if player == Player::Min { -100 } else { 100 });
        let threshold = self.threshold.as_ref().unwrap_or(&default);
        let synthesize =
            || solution.synthesize(player, &self.question.epsilon, threshold, &resources.budget);
        resources.work(|| format!("finding the strategy of {player}"), synthesize).map_err(
            |error| match error {
                StrategyError::Budget(reason) => reason.into(),
                other => Failure::Input(other.to_string()),
            },
        )
    }
}
