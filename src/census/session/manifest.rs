//! The one file of a session that changes. docs/formats.md gives it field by field.

use std::fs;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::folder::{DRAFT, FileKind, FileRecord, Folder, GRAPH, MANIFEST, impossible};
use super::header::{self, Magic, Version};
use crate::census::collect::Tallies;
use crate::census::schedule::Schedule;
use crate::census::tuning;
use crate::census::{CountOptions, Method, StoppedBy};
use crate::error::{Error, IoContext, Result};
use crate::graph::{Attributes, Graph, Wanted};
use crate::graphlet::Classes;
use crate::mention::verbatim;
use crate::store::DataFile;
use crate::urn::{Columns, Content};

const MAGIC: Magic = *b"\x89TLS\r\n\x1a\n";

/// The aliases and defaults here and in [`Schedule`] are for reading earlier versions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub graph: GraphRecord,
    pub k: usize,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub directed: bool,
    /// The graph's distinct labels in order, if graphlets differ by their labels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub labels: Option<Vec<String>>,
    /// The graph's distinct edge labels in order, if graphlets differ by their edge labels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edge_labels: Option<Vec<String>>,
    /// The method that was requested.
    method: String,
    /// The method that was chosen when the run was planned.
    pub sampler: String,
    pub induced: bool,
    pub seed: u64,
    colorings: Option<u64>,
    pub bias: Option<f64>,
    /// The limits of the first command, and the current limits.
    first_limits: LimitRecord,
    pub(super) limits: LimitRecord,
    /// Whether the first command gave no limit, so that its number of samples depends on the graph.
    #[serde(default)]
    default_samples: bool,
    /// The limit that was reached, if the run is finished.
    pub(super) stopped_by: Option<String>,
    pub seconds: f64,
    pub samples_done: u64,
    /// How many of the finished samples were particles.
    #[serde(default)]
    pub particles_done: u64,
    pub colorings_done: u64,
    #[serde(default)]
    pub replicates_done: u64,
    /// Whether lifting has made every count exact.
    #[serde(default)]
    pub exact: bool,
    #[serde(alias = "course")]
    pub(super) schedule: Schedule,
    pub(super) tally: Option<FileRecord>,
    /// The coloring that the panels belong to.
    pub(super) panel_coloring: u64,
    pub(super) panels: Vec<PanelRecord>,
    /// No file has this number or a later one.
    pub(super) next_file: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GraphRecord {
    pub hash: String,
    pub vertices: u64,
    pub edges: u64,
    pub max_degree: u64,
    /// The last known path of the graph, unless the session has its own copy.
    pub path: Option<String>,
}

impl GraphRecord {
    /// Describes `graph`, without its path.
    pub(super) fn of(graph: &Graph) -> GraphRecord {
        GraphRecord {
            hash: graph.content_hash(),
            vertices: graph.vertices(),
            edges: graph.edges(),
            max_degree: graph.max_degree(),
            path: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct LimitRecord {
    samples: Option<u64>,
    error: Option<f64>,
    min_frequency: f64,
    seconds: Option<f64>,
    confidence: f64,
}

impl LimitRecord {
    pub(super) fn of(options: &CountOptions) -> LimitRecord {
        let CountOptions { error, min_frequency, confidence, .. } = *options;
        let seconds = options.time.map(|time| time.as_secs_f64());
        LimitRecord { samples: options.most_samples(), error, min_frequency, seconds, confidence }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct PanelRecord {
    /// It is `sums16` or `weights16`. Any other panel has 32-bit cells, and is built again.
    holds: String,
    size: usize,
    necklaces: Range<usize>,
    treelets: Range<usize>,
    pub file: FileRecord,
}

impl PanelRecord {
    pub(super) fn new(content: &Content, file: FileRecord) -> PanelRecord {
        let (holds, size, Columns { necklaces, treelets }) = match content.clone() {
            Content::Sums(size, columns) => ("sums16", size, columns),
            Content::Weights => ("weights16", 0, Columns { necklaces: 0..0, treelets: 0..0 }),
        };
        PanelRecord { holds: holds.to_owned(), size, necklaces, treelets, file }
    }

    pub(super) fn content(&self) -> Option<Content> {
        let columns =
            Columns { necklaces: self.necklaces.clone(), treelets: self.treelets.clone() };
        match self.holds.as_str() {
            "sums16" => Some(Content::Sums(self.size, columns)),
            "weights16" => Some(Content::Weights),
            _ => None,
        }
    }
}

impl Manifest {
    pub(super) fn new(graph: &Graph, classes: &Classes, options: &CountOptions) -> Manifest {
        let CountOptions { k, induced, seed, colorings, bias, .. } = *options;
        let method = options.method.name().to_owned();
        let limits = LimitRecord::of(options);
        Manifest {
            graph: GraphRecord::of(graph),
            directed: classes.encoding.directed,
            labels: classes.label_names.as_deref().map(<[String]>::to_vec),
            edge_labels: classes.edge_label_names.as_deref().map(<[String]>::to_vec),
            sampler: method.clone(),
            first_limits: limits,
            default_samples: !options.has_limit(),
            stopped_by: None,
            seconds: 0.0,
            samples_done: 0,
            particles_done: 0,
            colorings_done: 0,
            replicates_done: 0,
            exact: false,
            schedule: Schedule::default(),
            tally: None,
            panel_coloring: 0,
            panels: Vec::new(),
            next_file: 1,
            k,
            method,
            induced,
            seed,
            colorings,
            bias,
            limits,
        }
    }

    /// The options with which the run continues.
    pub(crate) fn options(&self) -> CountOptions {
        let Manifest { k, induced, seed, colorings, bias, .. } = *self;
        let LimitRecord { samples, error, min_frequency, seconds, confidence } = self.limits;
        let method = [Method::Adaptive, Method::Uniform, Method::Lifting, Method::Combined]
            .into_iter()
            .find(|method| method.name() == self.sampler);
        CountOptions {
            method: method.unwrap_or_default(),
            time: seconds
                .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
            induced,
            samples,
            error,
            min_frequency,
            colorings,
            bias,
            seed,
            confidence,
            ..CountOptions::new(k)
        }
    }

    /// The classes that the tallies hold, or `None` if the manifest's values are impossible.
    pub(super) fn classes(&self) -> Option<Classes> {
        let [labels, edge_labels] =
            [&self.labels, &self.edge_labels].map(|names| names.as_deref().map(Into::into));
        Attributes::classes_of(self.k, self.directed, labels, edge_labels).ok()
    }

    /// The directions and labels with which the graph must be opened.
    pub(super) fn wanted(&self) -> Wanted {
        Wanted {
            directed: self.directed,
            labelled: self.labels.is_some(),
            edge_labelled: self.edge_labels.is_some(),
        }
    }

    /// Records the progress of `tallies`.
    pub(super) fn describe(&mut self, tallies: &Tallies) {
        self.samples_done = tallies.samples();
        self.particles_done = tallies.lifting.samples;
        self.colorings_done = tallies.colors.trials;
        self.replicates_done = tallies.lifting.trials;
        self.exact = tallies.is_complete;
    }

    pub(super) fn describes(&self, tallies: &Tallies) -> bool {
        self.samples_done - self.particles_done == tallies.colors.samples
            && self.particles_done == tallies.lifting.samples
            && self.colorings_done == tallies.colors.trials
            && self.replicates_done == tallies.lifting.trials
            && self.exact == tallies.is_complete
    }

    pub(crate) fn stopped_by(&self) -> Option<StoppedBy> {
        let limits = [StoppedBy::Samples, StoppedBy::Error, StoppedBy::Time];
        limits.into_iter().find(|limit| Some(limit.name()) == self.stopped_by.as_deref())
    }

    pub(crate) fn table_bytes(&self) -> u64 {
        self.panels.iter().map(|panel| panel.file.bytes).sum()
    }

    /// The size of the session in `dir`.
    pub(crate) fn bytes(&self, dir: &Path) -> u64 {
        self.own_files(dir).filter_map(|path| fs::metadata(path).ok()).map(|file| file.len()).sum()
    }

    fn own_files(&self, dir: &Path) -> impl Iterator<Item = PathBuf> {
        let names = self.numbered_files().into_iter().chain([MANIFEST, GRAPH].map(String::from));
        names.map(|name| dir.join(name))
    }

    /// All files that the session needs, including its graph.
    #[cfg(feature = "cli")]
    pub(crate) fn files(&self, dir: &Path) -> Vec<PathBuf> {
        self.own_files(dir).chain([self.graph_path(dir)]).collect()
    }

    pub(crate) fn graph_path(&self, dir: &Path) -> PathBuf {
        self.graph.path.as_ref().map_or_else(|| dir.join(GRAPH), PathBuf::from)
    }

    pub(super) fn numbered_files(&self) -> Vec<String> {
        let panels = self.panels.iter().map(|panel| FileKind::Panel.name(panel.file.number));
        panels.chain(self.tally.map(|tally| FileKind::Tally.name(tally.number))).collect()
    }

    /// Fails unless `options` are those with which the session was started.
    pub(super) fn compare(&self, options: &CountOptions, dir: &Path) -> Result<()> {
        fn shown(value: Option<impl ToString>) -> String {
            value.map_or("not given".to_owned(), |value| value.to_string())
        }
        let (then, mut now) = (self.first_limits, LimitRecord::of(options));
        if !options.has_limit() {
            now.samples =
                if self.default_samples { then.samples } else { Some(tuning::DEFAULT_SAMPLES) };
        }
        let copies =
            |induced| if induced { "`induced=true`" } else { "`induced=false`" }.to_owned();
        let seconds =
            |limits: LimitRecord| shown(limits.seconds.map(|seconds| format!("{seconds}s")));
        let given = [
            ("`k`", self.k.to_string(), options.k.to_string()),
            ("`method`", self.method.clone(), options.method.name().to_owned()),
            ("the kind of copy", copies(self.induced), copies(options.induced)),
            ("`seed`", self.seed.to_string(), options.seed.to_string()),
            ("`colorings`", shown(self.colorings), shown(options.colorings)),
            ("`bias`", shown(self.bias), shown(options.bias)),
            ("`samples`", shown(then.samples), shown(now.samples)),
            ("`error`", shown(then.error), shown(now.error)),
            ("`min_frequency`", then.min_frequency.to_string(), now.min_frequency.to_string()),
            ("`time`", seconds(then), seconds(now)),
            ("`confidence`", then.confidence.to_string(), now.confidence.to_string()),
        ];
        let differences = given.iter().filter(|(_, then, now)| then != now);
        let differences: Vec<_> = differences
            .map(|(option, then, now)| format!("{option} was {then} and is now {now}"))
            .collect();
        if differences.is_empty() {
            return Ok(());
        }
        Err(Error::Usage(format!(
            "the session {0} was begun with other parameters: {1}; name another folder, or give \
             new limits to `resume({0})`",
            verbatim(dir),
            differences.join(", "),
        )))
    }

    /// Reads the manifest. This needs no lock, because the file is always replaced atomically.
    pub(super) fn read(dir: &Path) -> Result<Manifest> {
        let path = dir.join(MANIFEST);
        let bytes = match fs::read(&path) {
            Err(cause)
                if [ErrorKind::NotFound, ErrorKind::NotADirectory].contains(&cause.kind()) =>
            {
                let problem = format!(
                    "it is not a session, which is a folder with a {MANIFEST}; check the path, or \
                     begin one with `session` for `count()`"
                );
                return Err(Error::BadInput { file: dir.display().to_string(), problem });
            }
            read => read.during("read", &path)?,
        };
        let (_, body) = header::body(&bytes, MAGIC, &path)?;
        let manifest = serde_json::from_slice(body).ok().filter(Manifest::is_possible);
        manifest.ok_or_else(|| impossible(path))
    }

    pub(super) fn write(&self, folder: &Folder) -> Result<()> {
        let path = folder.path(MANIFEST);
        let body =
            serde_json::to_vec_pretty(self).map_err(std::io::Error::from).during("write", &path)?;
        let draft = DataFile::create(folder.path(DRAFT))?;
        let version = match self.edge_labels {
            Some(_) => Version::EdgeLabels,
            None => Version::of(self.directed || self.labels.is_some()),
        };
        let header = header::new(MAGIC, version, crc32fast::hash(&body));
        draft.write_at(&[header, body].concat(), 0)?;
        draft.replace(&path)
    }
}

/// What graphlets differ by, for a message.
pub(super) fn attributes(Wanted { directed, labelled, edge_labelled }: Wanted) -> &'static str {
    match (edge_labelled, directed, labelled) {
        (false, false, false) => "neither directions nor labels",
        (false, true, false) => "directions but no labels",
        (false, false, true) => "labels but no directions",
        (false, true, true) => "directions and labels",
        (true, false, false) => "edge labels only",
        (true, true, false) => "directions and edge labels",
        (true, false, true) => "vertex labels and edge labels",
        (true, true, true) => "directions, vertex labels and edge labels",
    }
}
