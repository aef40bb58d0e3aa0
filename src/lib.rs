//! Counts small patterns (graphlets, motifs) in large graphs, exactly or with confidence intervals.
//!
//! Each job is one function. It takes its options and a [`Context`], which holds the threads, the
//! memory budget and the cancellation flag. Disable the default feature `cli` to build the library
//! without the command-line program.
//!
//! # Counting graphlets
//!
//! [`Graph::open`] reads any supported format, and [`convert`] writes a binary file that opens
//! without parsing. [`plan`] predicts the memory, disk space and time that a [`count`] would need.
//!
//! ```
//! use treelet::{Context, CountOptions, Graph, ReadOptions};
//!
//! let context = Context::default().with_memory(1 << 30);
//! let graph = Graph::open("examples/les-miserables.txt", &ReadOptions::default(), &context)?;
//! let mut options = CountOptions::new(6);
//! options.samples = Some(20_000);
//! assert!(treelet::plan(&graph, &options, &context)?.memory_bytes < 1 << 30);
//! for found in treelet::count(&graph, &options, &context)?.graphlets {
//!     println!("{}: {:.0} to {:.0}", found.graph6(), found.low, found.high);
//! }
//! # Ok::<(), treelet::Error>(())
//! ```
//!
//! # Sessions
//!
//! A session is a run that is saved on disk. It can be [`resume`]d, [`merge`]d with other sessions,
//! and checked by [`verify`].
//!
//! ```
//! use treelet::{Context, CountOptions, MergeOptions, ReadOptions, ResumeOptions};
//!
//! let (context, dir) = (Context::default(), tempfile::tempdir()?);
//! let (text, file) = (["examples/les-miserables.txt".into()], dir.path().join("graph.tlg"));
//! let graph = treelet::convert(&text, &file, &ReadOptions::default(), &context)?;
//! let sessions = [dir.path().join("one"), dir.path().join("two")];
//! for (seed, session) in (0..).zip(&sessions) {
//!     let mut options = CountOptions::new(5);
//!     (options.seed, options.samples, options.session) = (seed, Some(1000), Some(session.clone()));
//!     treelet::count(&graph, &options, &context)?;
//! }
//! let mut more = ResumeOptions::default();
//! more.samples = Some(3000);
//! treelet::resume(&sessions[0], &more, &context)?;
//! treelet::verify(&sessions[0], &context)?;
//! assert_eq!(treelet::merge(&sessions, &MergeOptions::default(), &context)?.samples, 4000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Orbits, patterns and occurrences
//!
//! ```
//! use treelet::{Context, Copies, Graph, OrbitOptions, PatternOptions, SampleOptions};
//!
//! // A triangle with a tail.
//! let context = Context::default();
//! let graph = Graph::from_pairs(4, &[[0, 1], [1, 2], [2, 0], [2, 3]], &context)?;
//!
//! let mut counts = [0; 4];
//! treelet::orbits(&graph, &OrbitOptions::new(3), &context)?.counts(2, &mut counts);
//! assert_eq!(counts, [3, 0, 2, 1]);
//!
//! let paths = treelet::pattern(&graph, &["path3".parse()?], &PatternOptions::default(), &context)?;
//! assert_eq!(paths.patterns[0].count, Copies::Exact(5));
//!
//! let mut rows = 0;
//! treelet::copies(&graph, &"path3".parse()?, &Default::default(), &context, |_ids| Ok(rows += 1))?;
//! assert_eq!(rows, 5);
//!
//! let drawn = treelet::sample(&graph, &SampleOptions::new(3, 10), &context)?;
//! assert!(drawn.iter().all(|one| one.ids().any(|id| id.to_string() == "2")));
//! # Ok::<(), treelet::Error>(())
//! ```
//!
//! # Significance and distances
//!
//! ```
//! use treelet::{CompareOptions, Context, Graph, GraphSource, MotifOptions, ReadOptions};
//!
//! let context = Context::default();
//! let graph = Graph::open("examples/les-miserables.txt", &ReadOptions::default(), &context)?;
//! let found = treelet::motifs(&graph, &MotifOptions::new(3), &context)?;
//! assert_eq!(found.graphlets[0].graphlet.name().as_deref(), Some("G2"));
//! assert!(found.graphlets[0].q < 0.05);
//!
//! let path = Graph::from_pairs(4, &[[0, 1], [1, 2], [2, 3]], &context)?;
//! let graphs = [&graph, &path, &graph].map(GraphSource::Graph);
//! let distances = treelet::compare(&graphs, &CompareOptions::default(), &context)?;
//! assert!(distances.between(0, 1) > 1.0 && distances.between(0, 2) == 0.0);
//! # Ok::<(), treelet::Error>(())
//! ```
//!
//! # Temporal motifs
//!
//! ```
//! use treelet::{Context, ReadOptions, TemporalOptions};
//!
//! let file = tempfile::NamedTempFile::new()?;
//! std::fs::write(&file, "from,to,time\nann,bob,0\nbob,cy,600\ncy,ann,3000\n")?;
//! let options = TemporalOptions::new(vec!["10m".parse()?, "1h".parse()?]);
//! let found = treelet::temporal(&file, &ReadOptions::default(), &options, &Context::default())?;
//! let totals: Vec<u128> = found.windows.iter().map(|window| window.counts.iter().sum()).collect();
//! assert_eq!(totals, [0, 1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those declared before it.
mod mention;

mod error;

mod readable;

mod sort;

mod context;

mod simd;

mod stats;

mod stop;
mod store;

mod graphlet;

mod input;

mod graph;

#[cfg(feature = "cli")]
mod cluster;

mod pieces;

mod exact;

mod urn;

mod lifting;

mod census;

mod pattern;

mod orbits;

#[cfg(feature = "cli")]
mod distributed;

mod collection;

mod temporal;

mod significance;

mod distance;

#[cfg(feature = "cli")]
mod output;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod frontend;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use census::{
    Census, CountOptions, GraphletCount, MergeOptions, Method, Occurrence, Occurrences, Plan,
    ResumeOptions, SampleOptions, count, merge, plan, resume, sample, verify,
};
pub use collection::{CollectionCensus, count_many};
pub use context::{Context, Observer};
pub use distance::{CompareOptions, Distances, GraphSource, Measure, compare};
pub use error::{Error, Result};
pub use graph::{Graph, NullModel, convert};
pub use graphlet::Pattern;
#[doc(hidden)]
pub use input::silence_caught_panics;
pub use input::{Collection, DateOrder, Id, IdKind, InputFormat, ReadOptions};
pub use mention::Setting;
pub use orbits::{
    OrbitCount, OrbitEstimates, OrbitOptions, Orbits, Vertices, estimate_orbits, orbits, orbits_at,
};
pub use pattern::{
    Copies, CopyOptions, PatternCount, PatternCounts, PatternMethod, PatternOptions, copies,
    pattern,
};
pub use significance::{Motif, MotifOptions, Motifs, motifs, motifs_against};
pub use stats::StoppedBy;
pub use temporal::{
    TemporalCounts, TemporalMotifs, TemporalOptions, TemporalSignificance, Ties, TimeSpan,
    TimeUnit, WindowCounts, temporal,
};
