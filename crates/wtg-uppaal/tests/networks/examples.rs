//! The models in `fixtures/` have the values that their comments explain.

use wtg_uppaal::{Model, split_queries};

use crate::{cost, game, solve, value};

pub(crate) const SCHEDULING: &str = include_str!("../../../../fixtures/scheduling.xml");
pub(crate) const HARVESTER: &str = include_str!("../../../../fixtures/harvester.xml");
pub(crate) const COURIER: &str = include_str!("../../../../fixtures/courier.xta");

#[test]
fn scheduling() {
    let queries = Model::parse(SCHEDULING).unwrap().queries().to_vec();
    assert_eq!([cost(SCHEDULING, &queries[0]), cost(SCHEDULING, &queries[1])], ["76", "40"]);
    assert_eq!(cost(&SCHEDULING.replace("DEADLINE = 14", "DEADLINE = 16"), &queries[0]), "62");
    assert_eq!(value(SCHEDULING, &queries[0], "time"), "8");
}

#[test]
fn harvester() {
    assert_eq!(cost(HARVESTER, "control: A<> Sensor.sent"), "-4");
    assert_eq!(cost(HARVESTER, "E<> Sensor.sent"), "-21");
}

#[test]
fn courier() {
    let queries = split_queries(include_str!("../../../../fixtures/courier.q"));
    assert_eq!(queries.iter().map(|query| cost(COURIER, query)).collect::<Vec<_>>(), ["19", "11"]);
}

#[test]
fn a_flat_game_can_be_written_and_read_back() {
    let unnamed = SCHEDULING.replace(r#"<name x="264" y="-34">busy</name>"#, "");
    let game = game(&unnamed, "control: A<> finished == JOBS && now <= DEADLINE", "cost");
    let copy = wtg_formats::read(&wtg_formats::to_wtg(&game)).unwrap().game;
    assert!(copy.find_location("Fast.#id1 Slow.idle started=1 finished=0").is_some());
    assert_eq!(solve(&copy), 76.into());
}
