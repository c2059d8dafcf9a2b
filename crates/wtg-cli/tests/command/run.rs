//! Runs the command.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

pub(crate) const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
pub(crate) const WTG: &str = env!("CARGO_BIN_EXE_wtg");

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) code: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Run {
    pub(crate) fn of(command: &mut Command, input: &str) -> Run {
        let command = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // A usage error ends the command before it reads.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub(crate) fn json(&self, code: i32) -> Value {
        assert_eq!(self.code, Some(code), "{self:?}");
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub(crate) fn assert_fails(&self, code: i32, message: &str) {
        assert!(self.code == Some(code) && self.err.contains(message), "{self:?}");
    }
}

/// Runs `wtg` at the root of the repository, with this text on standard input.
pub(crate) fn wtg(arguments: &[&str], input: &str) -> Run {
    Run::of(Command::new(WTG).current_dir(ROOT).args(arguments), input)
}

/// A folder in which shell commands find `wtg` and the fixtures.
#[cfg(unix)]
pub(crate) struct Shell(tempfile::TempDir);

#[cfg(unix)]
impl Shell {
    pub(crate) fn new() -> Shell {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(format!("{ROOT}/fixtures"), folder.path().join("fixtures"))
            .unwrap();
        Shell(folder)
    }

    pub(crate) fn run(&self, line: &str, input: &str) -> Run {
        let binaries = std::path::Path::new(WTG).parent().unwrap().display();
        let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
        Run::of(Command::new("sh").args(["-c", line]).current_dir(&self.0).env("PATH", path), input)
    }
}
