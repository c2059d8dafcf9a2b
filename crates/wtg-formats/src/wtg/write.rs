//! Writes a game in the `.wtg` format.

use std::fmt;

use wtg_model::{Game, LocationKind};

use crate::display::{edge_clauses, location_clauses};
use crate::display_name;

/// The game in the `.wtg` format, with clocks, locations and edges in their order.
pub fn to_wtg(game: &Game) -> String {
    fmt::from_fn(|f| write(game, f)).to_string()
}

fn write(game: &Game, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    for (index, clock) in game.clocks().iter().enumerate() {
        write!(f, "{}{}", if index == 0 { "clock " } else { ", " }, display_name(clock))?;
    }
    if !game.clocks().is_empty() {
        f.write_str("\n\n")?;
    }
    for location in game.locations() {
        write!(f, "{} {}", location.kind(), display_name(location.name()))?;
        location_clauses(game, location).try_for_each(|clause| write!(f, " {clause}"))?;
        writeln!(f)?;
    }
    let name = |id| display_name(game.location(id).name());
    writeln!(f, "init {}", name(game.initial()))?;
    if !game.edges().is_empty() {
        writeln!(f)?;
    }
    for edge in game.edges() {
        write!(f, "{} -> {}", name(edge.source()), name(edge.destination()))?;
        if game.location(edge.source()).kind() == LocationKind::Both {
            write!(f, " by {}", edge.player())?;
        }
        edge_clauses(game, edge).try_for_each(|clause| write!(f, " {clause}"))?;
        if let Some(label) = edge.label() {
            write!(f, " as {}", display_name(label))?;
        }
        writeln!(f)?;
    }
    Ok(())
}
