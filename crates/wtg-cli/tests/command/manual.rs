//! Every `console` block of the README and the docs does what it shows.

use std::fs;

use crate::run::{ROOT, Shell};

/// A line `...` stands for any lines.
fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skip| matches(rest, &printed[skip..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

fn pages() -> Vec<std::path::PathBuf> {
    let docs = fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|end| end == "md"));
    docs.chain([format!("{ROOT}/README.md").into()]).collect()
}

#[test]
fn commands_print_what_the_manual_shows() {
    let mut commands = 0;
    for page in pages() {
        let (text, shell) = (fs::read_to_string(&page).unwrap(), Shell::new());
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        for exchange in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let lines: Vec<&str> = exchange.lines().collect();
            let run = shell.run(lines[0], "");
            let is_shown = matches(&lines[1..], &run.out.lines().collect::<Vec<_>>());
            assert!(
                run.code == Some(0) && is_shown,
                "{}: $ {}\n{}{}",
                page.display(),
                lines[0],
                run.out,
                run.err
            );
            commands += 1;
        }
    }
    assert!(commands >= 20, "only {commands} commands were found");
}

#[test]
fn links_lead_to_a_file_and_a_heading() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let target =
                fs::read_to_string(target).unwrap_or_else(|_| panic!("{}: {link}", page.display()));
            let slug = |line: &str| {
                line.trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(['`', '.', '\''], "")
            };
            let mut headings = target.lines().filter(|line| line.starts_with('#'));
            assert!(
                anchor.is_empty() || headings.any(|line| slug(line) == anchor),
                "{}: {link}",
                page.display()
            );
        }
    }
}
