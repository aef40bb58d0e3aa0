//! Running the program, and finding graphs to run it on.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;
use treelet::Method;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_treelet");

/// What holds for every sampler is tested on these.
pub const SAMPLERS: [Method; 4] =
    [Method::Uniform, Method::Adaptive, Method::Lifting, Method::Combined];

/// The flags for a `sampler`, with so many colorings if it has any.
pub fn sampler_flags(sampler: Method, colorings: u64) -> String {
    match sampler {
        Method::Lifting => "--method lifting".to_owned(),
        _ => format!("--method {} --colorings {colorings}", sampler.name()),
    }
}

/// A quick count of the example graph.
pub const QUICK: &str = "count example.txt -k 5 --method uniform --samples 20k --colorings 4";

/// A fresh working folder that holds the example graph as `example.txt`.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        let folder = Folder(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
        folder.write("example.txt", include_str!("../../examples/les-miserables.txt"));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn write_edges(&self, name: &str, edges: impl IntoIterator<Item = (u64, u64)>) {
        let mut text = Vec::new();
        edges.into_iter().for_each(|(a, b)| writeln!(text, "{a} {b}").unwrap());
        self.write(name, text);
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names of all files here, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The program with `args`, split at spaces. Its default temporary folder is this one too.
    pub fn command(&self, args: &str) -> Command {
        let mut command = self.prepare(PROGRAM);
        command.args(args.split_whitespace());
        command
    }

    pub fn run(&self, args: &str) -> Outcome {
        Outcome::of(&mut self.command(args))
    }

    /// Runs a shell script in which `treelet` is the program.
    pub fn shell(&self, script: &str) -> Outcome {
        let script = format!("treelet() {{ \"$0\" \"$@\"; }}; {script}");
        Outcome::of(self.prepare("sh").args(["-c", &script, PROGRAM]))
    }

    fn prepare(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("TMPDIR", self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }
}

/// How a run ended.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal killed it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Outcome {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Outcome {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn succeeded(self) -> Outcome {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn text(self) -> String {
        self.succeeded().stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    /// Asserts this status, no result, and one error that holds all the `words`.
    #[track_caller]
    pub fn failed(&self, status: i32, words: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(status), ""), "{}", self.stderr);
        let errors: Vec<_> = self.stderr.split("error: ").skip(1).collect();
        assert_eq!(errors.len(), 1, "{}", self.stderr);
        for word in words {
            assert!(errors[0].contains(word), "no {word:?} in: {}", self.stderr);
        }
    }
}

/// A file of the reference data in `../shared`, or `None` if the test has to be skipped.
pub fn shared(name: &str) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    if folder.is_dir() {
        return Some(folder.join(name));
    }
    let required = std::env::var_os("TREELET_REQUIRE_SHARED").is_some_and(|value| value == "1");
    assert!(!required, "TREELET_REQUIRE_SHARED=1, but {} is missing", folder.display());
    say_skipped(&format!("../shared/{name}"));
    None
}

/// Tells that this test is skipped, and what it `needs`.
pub fn say_skipped(needs: &str) {
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    // Unlike `eprintln!`, this gets past the test harness's capture.
    std::io::stderr().write_all(format!("skipped {test}: it needs {needs}\n").as_bytes()).unwrap();
}

/// A fixed random graph with a few hubs, and with some loops and repeated edges.
pub fn skewed_edges(vertices: u64, edges: usize) -> Vec<(u64, u64)> {
    let mut state = 1u64;
    let mut below = |bound: u64| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % bound
    };
    (0..edges).map(|_| (below(vertices), below(vertices) * below(vertices) / vertices)).collect()
}
