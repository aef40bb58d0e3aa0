//! Saves a run on disk. A session has data files that never change, and one manifest that is
//! replaced after they are completely written.
//!
//! Whatever happens to the process or the disk, the manifest describes a state that the run really
//! had.

mod folder;
mod header;
mod manifest;
mod merge;
mod panels;
mod tally_file;
mod validity;
mod verify;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use self::folder::{DRAFT, FileKind, FileRecord, Folder, GRAPH, MANIFEST, impossible};
pub(crate) use self::manifest::Manifest;
use self::manifest::{GraphRecord, LimitRecord};
pub use self::merge::{MergeOptions, merge};
pub use self::verify::verify;
use super::collect::{Catalog, Tallies};
use super::schedule::Schedule;
use super::{Census, CountOptions, Method, StoppedBy, estimate};
use crate::context::{Context, lock};
use crate::error::{Error, IoContext, Result};
use crate::graph::Graph;
use crate::mention::verbatim;
use crate::readable::quantity;
use crate::store::{Bytes, DataFile, Stamp, fault};

/// Saves are at least this far apart, and at least ten times as far apart as a save takes.
const LEAST_PAUSE: Duration = Duration::from_millis(100);

/// Everything that a run needs to continue.
#[derive(Default)]
pub(super) struct Checkpoint {
    pub tallies: Tallies,
    pub schedule: Schedule,
    pub spent: Duration,
}

pub(super) struct Session {
    folder: Folder,
    /// The manifest as it is on disk, except for the number of the next file.
    manifest: Mutex<Manifest>,
    next_save: Mutex<Instant>,
    /// The stamp of the graph file in use. Nothing is saved once that file has changed.
    graph_stamp: Mutex<Option<Arc<Stamp>>>,
}

/// Checks that a count can use `dir` as its session, before the graph is read.
#[cfg(feature = "cli")]
pub(crate) fn check_session(dir: &Path, options: &CountOptions) -> Result<()> {
    fs::create_dir_all(dir).during("make the session folder", dir)?;
    let folder = Folder::lock(dir, true)?;
    if folder.has_session()? { Manifest::read(dir)?.compare(options, dir) } else { Ok(()) }
}

/// Whether `path` is a folder with the manifest of a session.
#[cfg(feature = "cli")]
pub(crate) fn is_session(path: &Path) -> bool {
    path.join(folder::MANIFEST).exists()
}

/// Reads the state of a session, even while another process is working on it.
#[cfg(feature = "cli")]
pub(crate) fn describe_session(dir: &Path) -> Result<Manifest> {
    Manifest::read(dir)
}

impl Session {
    fn new(folder: Folder, manifest: Manifest) -> Session {
        Session {
            folder,
            manifest: Mutex::new(manifest),
            next_save: Mutex::new(Instant::now() + LEAST_PAUSE),
            graph_stamp: Mutex::default(),
        }
    }

    pub(super) fn open(dir: &Path, to_write: bool) -> Result<Session> {
        let folder = Folder::lock(dir, to_write)?;
        let manifest = Manifest::read(dir)?;
        if to_write {
            folder.sweep(&manifest.numbered_files());
        }
        Ok(Session::new(folder, manifest))
    }

    /// Makes a session, or opens the one that the same command made before.
    pub(super) fn begin(
        dir: &Path,
        graph: &Graph,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Session> {
        let classes = &options.classes(graph)?;
        fs::create_dir_all(dir).during("make the session folder", dir)?;
        let folder = Folder::lock(dir, true)?;
        let is_new = !folder.has_session()?;
        let manifest =
            if is_new { Manifest::new(graph, classes, options) } else { Manifest::read(dir)? };
        manifest.compare(options, dir)?;
        let has_own_graph = !is_new && manifest.graph.path.is_none();
        let session = Session::new(folder, manifest);
        session.check_graph(graph)?;
        session.folder.sweep(&session.manifest().numbered_files());
        if !has_own_graph {
            session.adopt(graph, context)?;
        }
        Ok(session)
    }

    pub(super) fn dir(&self) -> &Path {
        &self.folder.dir
    }

    pub(super) fn manifest(&self) -> Manifest {
        lock(&self.manifest).clone()
    }

    /// Replaces the manifest, and then removes the files that it no longer names.
    fn update(&self, change: impl FnOnce(&mut Manifest)) -> Result<()> {
        lock(&self.graph_stamp).as_deref().map_or(Ok(()), Stamp::check)?;
        let mut new = self.manifest();
        change(&mut new);
        new.write(&self.folder)?;
        self.folder.sweep(&new.numbered_files());
        *lock(&self.manifest) = new;
        Ok(())
    }

    /// Makes a file and lets `fill` write it. The file is not part of the session until the
    /// manifest names it.
    fn new_file(
        &self,
        kind: FileKind,
        fill: impl FnOnce(&DataFile) -> Result<(u64, u32)>,
    ) -> Result<(DataFile, FileRecord)> {
        let number = self.manifest().next_file;
        lock(&self.manifest).next_file += 1;
        let file = DataFile::create(self.folder.path(&kind.name(number)))?;
        let filled =
            fill(&file).inspect_err(|_| self.folder.sweep(&self.manifest().numbered_files()));
        filled.map(|(bytes, crc32)| (file, FileRecord { number, bytes, crc32 }))
    }

    pub(super) fn check_graph(&self, graph: &Graph) -> Result<()> {
        *lock(&self.graph_stamp) = graph.stamp().cloned();
        let manifest = self.manifest();
        let [then, given] = [manifest.wanted(), graph.wanted()].map(manifest::attributes);
        if given != then {
            return Err(Error::Usage(format!(
                "the session {} was begun with {then}, but the graph is read with {given}; give \
                 `directed`, `labels` and `edge_labels` as then, or name another folder",
                verbatim(self.dir()),
            )));
        }
        let known = manifest.graph;
        let names = [manifest.labels.as_deref(), manifest.edge_labels.as_deref()];
        let found = GraphRecord { path: known.path.clone(), ..GraphRecord::of(graph) };
        if found.hash == known.hash {
            return if found == known && graph.attributes()?.names() == names {
                Ok(())
            } else {
                Err(impossible(self.folder.path(MANIFEST)))
            };
        }
        Err(Error::BadInput {
            file: graph.path().display().to_string(),
            problem: format!(
                "its hash shows that it is not the graph of the session {}, which has {} and {}; \
                 name that graph{}, with `graph` for `resume()`",
                verbatim(self.dir()),
                quantity(known.vertices, "vertex", "vertices"),
                quantity(known.edges, "edge", "edges"),
                if names != [None; 2] { " and its labels" } else { "" },
            ),
        })
    }

    /// Records the graph's path, or saves a copy of the graph if it has no file of its own.
    pub(super) fn adopt(&self, graph: &Graph, context: &Context) -> Result<()> {
        const PIECE: usize = 4 << 20;
        let own = self.folder.path(GRAPH);
        let path = graph.file().and_then(Path::to_str);
        if path.is_some() && path == self.manifest().graph.path.as_deref() {
            return Ok(());
        }
        if path.is_none() {
            let bytes = graph.verified()?;
            let draft = DataFile::create(self.folder.path(DRAFT))?;
            let phase =
                context.phase("copying the graph into the session", Some(bytes.len() as u64));
            for (piece, offset) in bytes.chunks(PIECE).zip((0..).step_by(PIECE)) {
                draft.write_at(piece, offset)?;
                phase.advance(piece.len() as u64)?;
            }
            graph.check_unchanged()?;
            draft.replace(&own)?;
        }
        let is_own = own.canonicalize().ok().as_deref() == graph.file();
        self.update(|manifest| manifest.graph.path = path.filter(|_| !is_own).map(String::from))
    }

    /// Looks for the graph at its last path, and then beside the session in case they were moved
    /// together.
    fn find_graph(&self) -> Option<PathBuf> {
        let known = self.manifest().graph_path(self.dir());
        let beside = known.file_name().map(|name| self.dir().join("..").join(name));
        std::iter::once(known).chain(beside).find(|path| path.is_file())
    }

    pub(super) fn open_graph(&self, context: &Context) -> Result<Graph> {
        let path = self.find_graph().ok_or_else(|| Error::BadInput {
            file: self.manifest().graph_path(self.dir()).display().to_string(),
            problem: "the session's graph is no longer there; give it to `resume()` as `graph`"
                .to_owned(),
        })?;
        let graph = Graph::open_file(&path, self.manifest().wanted(), context)?;
        self.check_graph(&graph).map(|()| graph)
    }

    pub(super) fn has_other_limits(&self, options: &CountOptions) -> bool {
        LimitRecord::of(options) != self.manifest().limits
    }

    /// Sets new limits. If they differ from the old ones, the rest of the run is planned again.
    pub(super) fn set_limits(&self, options: &CountOptions) -> Result<()> {
        if !self.has_other_limits(options) {
            return Ok(());
        }
        self.update(|manifest| {
            (manifest.limits, manifest.stopped_by) = (LimitRecord::of(options), None);
            manifest.schedule = Schedule { check: manifest.schedule.check, ..Schedule::default() };
        })
    }

    /// Makes an empty catalog for the session's graphlets.
    pub(super) fn catalog(&self) -> Result<Catalog> {
        let classes = self.manifest().classes();
        classes.map(Catalog::of).ok_or_else(|| impossible(self.folder.path(MANIFEST)))
    }

    /// The finished rounds. Their graphlets are entered in `catalog`.
    pub(super) fn tallies(&self, catalog: &Catalog, context: &Context) -> Result<Tallies> {
        let manifest = self.manifest();
        let Some(record) = manifest.tally else { return Ok(Tallies::default()) };
        let path = self.folder.path(&FileKind::Tally.name(record.number));
        let bytes = self.folder.read(FileKind::Tally, record, context)?;
        let is_adaptive = manifest.options().method == Method::Adaptive;
        let tallies = tally_file::read(&bytes, &path, is_adaptive, catalog)?;
        if manifest.describes(&tallies) { Ok(tallies) } else { Err(impossible(path)) }
    }

    /// The checkpoint from which a run with these `options` continues. `shapes` is its number of
    /// shapes of tree.
    pub(super) fn take_up(
        &self,
        options: &CountOptions,
        catalog: &Catalog,
        shapes: usize,
        context: &Context,
    ) -> Result<Checkpoint> {
        lock(&self.manifest).sampler = options.method.name().to_owned();
        let Manifest { schedule, seconds, samples_done, particles_done, .. } = self.manifest();
        if schedule.is_adaptive(options.method)
            && samples_done - particles_done < schedule.stage.end
            && schedule.allocation.len() != shapes
        {
            return Err(impossible(self.folder.path(MANIFEST)));
        }
        let spent = Duration::from_secs_f64(seconds);
        Ok(Checkpoint { tallies: self.tallies(catalog, context)?, schedule, spent })
    }

    /// The result so far.
    pub(super) fn census(&self, options: &CountOptions, context: &Context) -> Result<Census> {
        let manifest = self.manifest();
        let catalog = &self.catalog()?;
        let stopped_by = manifest.stopped_by().or(Some(StoppedBy::Samples));
        let census =
            Census::new(manifest.graph.vertices, manifest.graph.edges, options, stopped_by);
        estimate::census(census, &self.tallies(catalog, context)?, catalog, options, context)
    }

    pub(super) fn is_due(&self) -> bool {
        Instant::now() >= *lock(&self.next_save) || fault::is_armed()
    }

    /// Saves the finished rounds. If `stopped_by` is given, the run is marked as finished.
    pub(super) fn save(
        &self,
        state: &Checkpoint,
        catalog: &Catalog,
        stopped_by: Option<StoppedBy>,
    ) -> Result<()> {
        let tallies = &state.tallies;
        let began = Instant::now();
        let Manifest { tally: mut record, samples_done, .. } = self.manifest();
        if tallies.samples() != samples_done {
            record = Some(
                self.new_file(FileKind::Tally, |file| tally_file::write(tallies, catalog, file))?.1,
            );
        }
        self.update(|manifest| {
            manifest.tally = record;
            manifest.schedule = state.schedule.clone();
            manifest.seconds = state.spent.as_secs_f64();
            manifest.describe(tallies);
            manifest.stopped_by = stopped_by.map(|limit| limit.name().to_owned());
            // An extension would then use new colorings, so these tables are no longer needed.
            if stopped_by.is_some()
                && tallies.colors.trials > 1
                && manifest.options().colorings.is_none()
            {
                manifest.panels.clear();
            }
        })?;
        *lock(&self.next_save) = Instant::now() + LEAST_PAUSE.max(10 * began.elapsed());
        Ok(())
    }

    pub(super) fn say_where_it_stands(&self, context: &Context) {
        let manifest = self.manifest();
        let dir = verbatim(self.dir());
        let size = Bytes(manifest.bytes(self.dir()));
        let samples = quantity(manifest.samples_done, "sample", "samples");
        let next = match manifest.stopped_by {
            Some(_) if manifest.exact => "its counts are exact".to_owned(),
            Some(_) => format!("`resume({dir})` with a new limit extends it"),
            None => format!("go on with `resume({dir})`"),
        };
        context.note(&format!("the session holds {samples} and takes {size}; {next}"));
    }
}
