//! What each form of a text means, and what the readers say about a wrong one.

use wtg_formats::{DecodeError, decode, limits, read, read_configuration, to_json, to_wtg};
use wtg_model::{Extended, Game, Rational};

const CLEAN: &str = "clock x, y\n\nmin a rate -2 while x <= 3\ntarget b cost min(2*x - 1, inf)\n\
                     init a\n\na -> b when 1 <= x <= 2 and y >= 1/2 reset x = 3, y cost 7/2\n";
const VALIT: &str = "G\nStates\na Min -1\nb Target 0 1/2\nTransitions\na 3 (0,1] true b\n";

fn game(text: &str) -> Game {
    read(text).unwrap_or_else(|error| panic!("{error}")).game
}

/// A game with two clocks and the locations `a` and `b`, whose fourth line is `line`.
fn with_line(line: &str) -> String {
    format!("clock x, y\nmin a\ntarget b\n{line}\n")
}

#[track_caller]
fn assert_refused(text: &str, line: usize, column: usize, cause: &str) {
    let error = read(text).unwrap_err();
    assert!(error.cause().contains(cause), "{error}");
    assert_eq!((error.line(), error.column()), (line, column), "{error}");
}

#[test]
fn a_clean_text_is_written_as_it_was() {
    assert_eq!(to_wtg(&game(CLEAN)), CLEAN);
}

#[test]
fn order_letter_case_and_pasted_symbols_change_nothing() {
    let pasted = "\u{feff}a\t→ b COST 3.5 Reset y, x:=3 When 1 ≤ x ⩽ 2 ∧ 0.5≤y # “fine”\r\n\r\
                  Min\u{a0}“a” WHILE 3 ≥ x Rate −2\nTARGET b cost MIN(2·(x – 1/2), ∞)\nClock x\nclock y";
    assert_eq!(game(pasted), game(CLEAN));
}

#[test]
fn every_encoding_of_every_format_gives_the_same_game() {
    for text in [CLEAN.to_owned(), VALIT.to_owned(), to_json(&game(CLEAN))] {
        let text = text.replace(" b", " é").replace("\nb", "\né").replace("\"b\"", "\"é\"");
        let marked = format!("\u{feff}{text}");
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let files = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("{}\x1a", text.trim_end()).into_bytes(),
        ];
        for file in files {
            assert_eq!(game(&decode(&file).unwrap()), game(&text));
        }
    }
    assert_eq!(decode(b"\xe2\x89\xa4 caf\xe9 \x96").unwrap(), "≤ café –");
}

#[test]
fn what_is_not_text_is_refused() {
    assert_eq!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), Err(DecodeError::Binary));
    assert_eq!(decode(&[0; 100]), Err(DecodeError::Binary));
    assert_eq!(decode(b"\x1f\x8b\x08"), Err(DecodeError::Compressed));
    assert_eq!(decode(b"\xff\xfem\0i\0n"), Err(DecodeError::Damaged("UTF-16")));
}

#[test]
fn keywords_are_names_wherever_a_name_must_stand() {
    let bare = "clock cost, and, min\nmin rate rate 1\ntarget min cost min(min, cost)\ninit rate\n\
                rate -> min when and < 1 and cost > 2 reset cost cost 4 as as";
    let quoted = "clock \"cost\", \"and\", \"min\"\n\nmin \"rate\" rate 1\n\
                  target \"min\" cost min(\"min\", \"cost\")\ninit \"rate\"\n\n\"rate\" -> \"min\" \
                  when \"and\" < 1 and \"cost\" > 2 reset \"cost\" cost 4 as \"as\"\n";
    assert_eq!(to_wtg(&game(bare)), quoted);
    assert_refused("clock inf\ntarget t cost inf", 1, 7, "is written \"inf\"");
}

#[test]
fn plain_quotes_have_no_escapes() {
    let game = game("min \"\\ell_1 # \\n\\\"\nmin e\"a\\\"\\n\\u{41}\"\nmin नमस्ते\nmin ℓ₁");
    let names: Vec<&str> = game.locations().iter().map(|location| location.name()).collect();
    assert_eq!(names, ["\\ell_1 # \\n\\", "a\"\nA", "नमस्ते", "ℓ₁"]);
}

#[test]
fn guards_are_brought_to_bounds_on_clocks_and_differences() {
    let guards = [
        ("2*x <= 3", "x <= 3/2"),
        ("x < y + 1", "x - y < 1"),
        ("-x < -2 && y = 1", "x > 2 and y == 1"),
        ("x - y >= 2", "y - x <= -2"),
        ("x - y == 0", "x - y == 0"),
        ("3 > x > 1", "x < 3 and x > 1"),
        ("x + y - y <= 1 + 1", "x <= 2"),
    ];
    for (written, meant) in guards {
        let text = to_wtg(&game(&with_line(&format!("a -> b when {written}"))));
        assert_eq!(text.lines().last().unwrap(), format!("a -> b when {meant}"));
    }
}

#[test]
fn clauses_that_begin_like_earlier_ones_are_read_to_their_end() {
    let guards = [
        "x <= 1",
        "x <= 1 cost 3",
        "x <= 10",
        "x <= 1 /2",
        "x <= 1 + 1",
        "x <= 1 <= y",
        "x <= 1 AND y > 2",
        "x <= 1 && y > 3",
        "x <= 1 # and y > 2",
    ];
    let edges = |guards: &[&str]| {
        let lines: Vec<String> = guards.iter().map(|g| format!("a -> b when {g}\n")).collect();
        game(&format!("clock x, y\nmin a\ntarget b\n{}", lines.concat())).edges().to_vec()
    };
    let apart: Vec<_> = guards.iter().flat_map(|guard| edges(&[guard])).collect();
    assert_eq!(edges(&guards), apart);
    for (guard, alone) in guards.iter().zip(&apart) {
        assert_eq!(&edges(&["x <= 1", guard])[1], alone);
    }
}

#[test]
fn final_weights_follow_the_usual_precedence() {
    let weights = [
        ("2*x + -1*y + 0", "1"),
        ("3 - 2*y", "-3"),
        ("1 - x - y", "-4"),
        ("1/2*x/4", "1/4"),
        ("-(x - y)*2", "2"),
        ("max(-inf, (min(x, y)))", "2"),
        ("if x < 2 then 1 else if y == 3 then -inf else 2", "-inf"),
    ];
    for (weight, value) in weights {
        let game = game(&format!("clock x, y\ntarget t cost {weight}"));
        let found = game.locations()[0].final_weight().unwrap().at(&[2.into(), 3.into()]);
        assert_eq!(found, value.parse::<Extended>().unwrap(), "{weight}");
    }
}

#[test]
fn an_error_shows_the_line_the_place_and_the_cause() {
    let error = read("clock 時\nmin 開始\n開始\t-> 開始 reset 時間").unwrap_err();
    let expected = "line 3, column 16: unknown clock `時間`; did you mean `時`?\n  \
                    3 | 開始 -> 開始 reset 時間\n    |                    ^^^^";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn wrong_and_ambiguous_lines_are_refused_by_cause() {
    let lines = [
        ("a -> b cost 0,5", 14, "decimal point"),
        ("a -> b when x < 1,5", 18, "decimal point"),
        ("a -> b reset x = 1,5", 20, "decimal point"),
        ("a -> b cost 1 000", 15, "found `000`"),
        ("a -> b cost 1e3", 13, "neither a number"),
        ("a -> b cost .5", 13, "write 0.5"),
        ("a -> b cost 1/0", 13, "denominator is 0"),
        ("a -> b cost x", 13, "must be a number"),
        ("a -> b cost inf", 13, "only a target's cost"),
        ("a -> b cost 1 cost 2", 15, "`cost` is given twice"),
        ("a -> b reset x, x = 1", 17, "reset twice"),
        ("a -> b reset x = -1", 1, "negative"),
        ("a -> b when x + y < 1", 13, "a difference"),
        ("a -> b when x * y < 1", 13, "not affine"),
        ("a -> b when x < 1 or x > 2", 19, "an edge for each case"),
        ("a -> b when x < cost 1", 17, "found `cost`"),
        ("a -> b when x", 14, "a comparison"),
        ("a -> b wehn x < 1", 8, "did you mean `when`?"),
        ("a -> b while x < 1", 8, "an edge has no `while`"),
        ("a -> b by max", 1, "does not own"),
        ("a -> b // note", 8, "starts with `#`"),
        ("a -> b # note\u{2028}a -> a", 8, "line separator"),
        ("a -> B", 6, "did you mean `b`?"),
        ("a -> \"b", 6, "never closed"),
        ("b -> a", 1, "leaves a target"),
        ("max a", 5, "declared twice, first on line 2"),
        ("clock x", 7, "declared twice, first on line 1"),
        ("clock z w", 9, "expected `,`"),
        ("mni c", 1, "did you mean `min`?"),
        ("target c rate 1", 10, "a target has no `rate`"),
        ("target c cost min(x, 1) + 2", 25, "move the arithmetic inside"),
        ("target c cost 2 * max(x, 1)", 19, "move the arithmetic inside"),
        ("target c cost if x < 1 then 2", 30, "`else`"),
    ];
    for (line, column, cause) in lines {
        assert_refused(&with_line(line), 4, column, cause);
    }
    assert_refused("min a\r\ninit a\rinit a", 3, 1, "first on line 2");
    assert_refused("both a\na -> a", 2, 1, "needs `by min` or `by max`");
    assert_refused("# nothing", 1, 1, "no location");
}

#[test]
fn limits_are_met_exactly() {
    let nested = |depth: usize, open: &str, close: &str| {
        format!("clock x\ntarget t cost {}x{}", open.repeat(depth), close.repeat(depth))
    };
    for (open, close) in [("min(1, ", ")"), ("if x < 1 then 0 else ", ""), ("(", ")")] {
        let deepest = game(&nested(limits::NESTING - 1, open, close));
        assert_eq!(game(&to_json(&deepest)), deepest);
        assert!(read(&nested(100_000, open, close)).unwrap_err().cause().contains("nested"));
    }
    let brackets = format!("{{\"locations\": {}", "[".repeat(100_000));
    assert!(read(&brackets).unwrap_err().cause().contains("nested"));

    let nines = "9".repeat(limits::DIGITS);
    assert_eq!(game(&format!("min a rate {nines}")).locations()[0].rate().to_string(), nines);
    assert_refused(&format!("min a rate {nines}9"), 1, 12, "1000 digits");
    assert_refused(&format!("min a rate {nines} * 10"), 1, 12, "1000 digits");

    let clocks = |count| (0..count).map(|k| format!("clock x{k}\n")).collect::<String>() + "min a";
    assert_eq!(game(&clocks(limits::CLOCKS)).clocks().len(), limits::CLOCKS);
    assert_refused(&clocks(limits::CLOCKS + 1), limits::CLOCKS + 1, 7, "1000 clocks");
}

#[test]
fn valit_games_have_the_clock_x() {
    let same =
        game("clock x\nmin a rate -1\ntarget b cost 1/2\na -> b when 0 < x <= 1 reset x cost 3");
    assert_eq!(game(VALIT), same);
    let loose =
        "\nA title\n\nSTATES:\n a\tmin − 1\nb target 0 0.5 # end\ntransitions\na 3]0, 1]TRUE b";
    assert_eq!(game(loose), same);

    let reading = read(&VALIT.replace("0 1/2", "1/2")).unwrap();
    assert_eq!(reading.warnings.len(), 1);
    assert!(reading.warnings[0].to_string().starts_with("line 4: the rate 1/2 of target `b`"));
    assert_eq!(reading.game.locations()[1].final_weight().unwrap().at(&[]), 0.into());

    assert_refused(&VALIT.replace("1/2", "0,5"), 4, 12, "decimal point");
    assert_refused(&VALIT.replace("(0,1]", "(0,0,5]"), 6, 8, "decimal point");
    assert_refused(&VALIT.replace("true b", "true c"), 6, 16, "unknown location `c`");
    assert_refused(&VALIT.replace("true", "yes"), 6, 11, "`true` or `false`");
    assert_refused("G\nStates\na Min 1\n", 3, 8, "`Transitions` is missing");
}

#[test]
fn json_errors_have_a_place() {
    let text = |edge: &str| {
        format!("{{\"locations\": [{{\"name\": \"a\", \"kind\": \"min\"}}],\n\"edges\": [{edge}]}}")
    };
    let exact = game(&text(r#"{"from": "a", "to": "a", "cost": 0.1}"#));
    assert_eq!(*exact.edges()[0].cost(), Rational::new(1, 10));
    assert_refused(&text(r#"{"from": "a", "to": "A"}"#), 2, 31, "did you mean `a`?");
    assert_refused(&text(r#"{"from": "a", "to": "a", "price": 1}"#), 2, 42, "unknown field");
    assert_refused(&text(r#"{"from": "a", "to": "a", "to": "a"}"#), 2, 39, "duplicate field");
    assert_refused(&text(r#"{"from": "a", "to": "a", "by": "max"}"#), 2, 20, "does not own");
}

#[test]
fn configurations_take_names_with_or_without_quotes() {
    let game =
        game("clock x, \"P(1,2).y\"\nmin l while x <= 1\nmin \"P(1,2).a, L=1\"\nmin \"l: x=1\"");
    let at = |text| {
        let found = read_configuration(&game, text).map_err(|error| error.cause().to_owned())?;
        Ok::<_, String>(format!(
            "{} {} {}",
            found.location.index(),
            found.valuation[0],
            found.valuation[1]
        ))
    };
    assert_eq!(at(" l ").unwrap(), "0 0 0");
    assert_eq!(at("l : P(1,2).y = 0.5 ,x=2/3").unwrap(), "0 2/3 1/2");
    assert_eq!(at("P(1,2).a, L=1: x=7").unwrap(), "1 7 0");
    assert_eq!(at("l: x=1").unwrap(), "2 0 0");
    assert_eq!(at("\"l\": \"x\"=1").unwrap(), "0 1 0");
    let wrong = [
        ("L", "did you mean `l`?"),
        ("l: z=1", "unknown clock `z`"),
        ("l: x", "expected a number"),
        ("l: x=-1", "negative"),
        ("l: x=0,5", "decimal point"),
        ("l: x=0 1", "a space"),
        ("l: x=0, x=0", "given twice"),
        ("l: x=2", "invariant `x <= 1`"),
    ];
    for (text, cause) in wrong {
        assert!(at(text).unwrap_err().contains(cause), "{text}: {:?}", at(text));
    }
}
