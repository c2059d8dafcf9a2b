//! The semi-unfolding as a tree that can be walked and drawn.

use std::collections::VecDeque;
use std::fmt::{self, Display};
use std::num::NonZeroU64;

use wtg_budget::Budget;
use wtg_model::Extended;
use wtg_regions::{DotLabel, NodeId, Transition};
use wtg_scc::{Analysis, Finiteness, Sign};

use crate::Inapplicable;

/// The region game unfolded into a tree, except for its kernels, which stay whole.
///
/// A branch stops where it meets the same state for the `stop_count`th time. The tree is far too
/// large to build, so its nodes are made on demand.
#[derive(Clone, Copy, Debug)]
pub struct SemiUnfolding<'a> {
    pub(crate) analysis: &'a Analysis,
    stop_count: NonZeroU64,
}

/// What a node of a [`SemiUnfolding`] is a copy of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Label {
    /// A state outside the kernels.
    State,
    /// The kernel that the state enters.
    Kernel,
    /// A leaf that pays the final weight of its target.
    Target,
    /// A leaf whose value the analysis has shown to be this infinity.
    Infinite(Extended),
    /// A leaf that cuts the branch: `+inf` in a non-negative component, `-inf` in the others.
    Stop(Extended),
}

/// A node of a [`SemiUnfolding`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TreeNode {
    /// The states from the root down to this node.
    branch: Vec<NodeId>,
    label: Label,
}

impl TreeNode {
    /// The state of the region game by which it is entered.
    pub fn state(&self) -> NodeId {
        self.branch[self.branch.len() - 1]
    }

    /// The states of the nodes from the root down to this one.
    pub fn branch(&self) -> &[NodeId] {
        &self.branch
    }

    /// What it is.
    pub fn label(&self) -> &Label {
        &self.label
    }
}

impl<'a> SemiUnfolding<'a> {
    /// The semi-unfolding with the paper's stop count, which has the value of the game. A count
    /// beyond 64 bits is as good as none.
    pub fn new(analysis: &'a Analysis) -> Result<SemiUnfolding<'a>, Inapplicable> {
        Inapplicable::check(analysis)?;
        let sizes = crate::constants::Sizes::new(analysis, &Budget::unlimited());
        let count = sizes.ok().and_then(|sizes| sizes.stop_count().to_i64());
        let stop_count = count.and_then(|count| NonZeroU64::new(count.unsigned_abs()));
        Ok(SemiUnfolding { analysis, stop_count: stop_count.unwrap_or(NonZeroU64::MAX) })
    }

    /// The same with another stop count.
    #[must_use]
    pub fn with_stop_count(self, stop_count: NonZeroU64) -> Self {
        SemiUnfolding { stop_count, ..self }
    }

    /// The visit to a state at which a branch stops.
    pub fn stop_count(&self) -> NonZeroU64 {
        self.stop_count
    }

    /// The root of the tree from a state.
    pub fn root(&self, state: NodeId) -> TreeNode {
        self.node(&[], state)
    }

    pub(crate) fn node(&self, above: &[NodeId], state: NodeId) -> TreeNode {
        let (analysis, regions) = (self.analysis, self.analysis.regions());
        let location = regions.game().location(regions.node(state).location());
        let visits = above.iter().filter(|&&earlier| earlier == state).count() as u64 + 1;
        let sign = analysis.component_of(state).and_then(|component| component.sign());
        let label =
            match (analysis.finiteness(state), sign.filter(|_| visits >= self.stop_count.get())) {
                _ if location.final_weight().is_some() => Label::Target,
                (Finiteness::PosInf, _) => Label::Infinite(Extended::PosInf),
                (Finiteness::NegInf, _) => Label::Infinite(Extended::NegInf),
                (_, Some(Sign::NonNegative)) => Label::Stop(Extended::PosInf),
                (_, Some(Sign::NonPositive)) => Label::Stop(Extended::NegInf),
                _ if analysis.kernel_of(state).is_some() => Label::Kernel,
                _ => Label::State,
            };
        TreeNode { branch: [above, &[state]].concat(), label }
    }

    /// The children of a node, each with the transition that leads to it. Those of a kernel follow
    /// its output transitions.
    pub fn children(&self, node: &TreeNode) -> impl Iterator<Item = (Transition, TreeNode)> {
        let state = node.state();
        let kernel = self.analysis.kernel_of(state).filter(|_| node.label == Label::Kernel);
        let own = (node.label == Label::State).then(|| self.analysis.regions().transitions(state));
        let transitions =
            own.into_iter().flatten().chain(kernel.into_iter().flat_map(|k| k.outputs()));
        transitions.map(|transition| (transition, self.node(&node.branch, transition.target)))
    }

    /// The tree from a state as a DOT graph: its first `limit` nodes, level by level. A node whose
    /// children are not all shown points to an ellipsis.
    pub fn dot(&self, state: NodeId, limit: usize) -> impl Display {
        let regions = self.analysis.regions();
        fmt::from_fn(move |f| {
            writeln!(f, "digraph unfolding {{")?;
            let (mut queue, mut count) = (VecDeque::from([(0, self.root(state))]), 1);
            while let Some((id, node)) = queue.pop_front() {
                let name = regions.describe(node.state());
                let (shape, label) = match &node.label {
                    Label::Kernel => ("shape=hexagon", format!("kernel of {name}")),
                    Label::Stop(weight) => ("shape=triangle", format!("{name}\nstop: {weight}")),
                    Label::Infinite(value) => ("shape=plain", format!("{name}\nvalue {value}")),
                    Label::State | Label::Target => (regions.dot_shape(node.state()), name),
                };
                writeln!(f, "  t{id} [{shape}, label={}];", DotLabel::new(&label))?;
                for (transition, child) in self.children(&node) {
                    if count >= limit {
                        writeln!(f, "  more{id} [shape=plain, label=\"...\"];")?;
                        writeln!(f, "  t{id} -> more{id} [style=dotted];")?;
                        break;
                    }
                    let label = regions.describe_transition(transition);
                    writeln!(f, "  t{id} -> t{count} [label={}];", DotLabel::new(&label))?;
                    queue.push_back((count, child));
                    count += 1;
                }
            }
            writeln!(f, "}}")
        })
    }
}
