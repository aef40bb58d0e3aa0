//! Runs a census from its plan to its result.

#[cfg(feature = "cli")]
pub mod cluster;
mod color;
mod lifting;
mod lifting_driver;
mod limits;
mod local;
mod occurrences;
mod resume;
mod sampler;

use std::time::Instant;

pub use self::occurrences::{Occurrence, Occurrences, SampleOptions, sample};
pub use self::resume::{ResumeOptions, resume};

use self::color::Source;
use self::color::spanning::SpanningTrees;
use self::local::{Clock, Run};
use super::collect::Catalog;
use super::plan::{RunPlan, SessionFolder, policy, refusal};
use super::session::{Checkpoint, Session};
use super::{Census, CountOptions, estimate, exact};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::stats::StoppedBy;
use crate::urn::{Extent, Inducer, PanelStore, Treelets};

/// Counts or estimates how often each connected graph on `options.k` vertices occurs in `graph`.
///
/// If the job is cancelled after its first round, the result is the estimate so far, with
/// [`StoppedBy::Interrupt`].
pub fn count(graph: &Graph, options: &CountOptions, context: &Context) -> Result<Census> {
    options.validate()?;
    graph.install(context, || {
        if let Some(census) = exact::count_if_chosen(graph, options, context)? {
            return Ok(census);
        }
        let treelets = &Treelets::new(options.k);
        let options = &policy::sized_options(options, treelets, Extent::of(graph));
        let Some(dir) = &options.session else {
            return run(treelets, graph, options, None, context);
        };
        let session = Session::begin(dir, graph, options, context)?;
        let options =
            CountOptions { head_start: options.head_start, ..session.manifest().options() };
        match session.manifest().stopped_by() {
            Some(_) => session.census(&options, context),
            None => run(treelets, graph, &options, Some(&session), context),
        }
    })
}

/// Draws until a limit is reached. It continues from the checkpoint of `session`, if there is one.
fn run(
    treelets: &Treelets,
    graph: &Graph,
    options: &CountOptions,
    session: Option<&Session>,
    context: &Context,
) -> Result<Census> {
    let began = Instant::now();
    let folder = session.map(|session| SessionFolder {
        dir: session.dir(),
        table_bytes: session.manifest().table_bytes(),
    });
    let plan = RunPlan::for_machine(treelets, graph, options, folder, context)?;
    refusal::check(&plan, &refusal::BIASES, graph, options, context)?;
    plan.announce(context);
    let options = &CountOptions { method: plan.work.method, ..options.clone() };
    let catalog = &Catalog::of(options.classes(graph)?);
    let spanning = &SpanningTrees::new(treelets.shapes.len());
    let state = match session {
        Some(session) => session.take_up(options, catalog, spanning.shapes(), context)?,
        None => Checkpoint::default(),
    };
    let store = session.filter(|_| plan.keeper.is_some()).map(|session| session as &dyn PanelStore);
    let (csr, attributes, encoding) = (graph.csr()?, graph.attributes()?, catalog.classes.encoding);
    let inducer = Inducer { graph: csr, attributes, encoding, isa: plan.urn.isa };
    let inducer = (!encoding.is_plain()).then_some(inducer);
    let source = Source { urn: plan.urn, graph: csr, inducer, options, catalog, spanning, store };
    let clock = Clock { began, earlier: state.spent + options.head_start };
    let mut run = Run::new(&plan, source, session, state, clock, context);
    let outcome = run.finish();
    let mut state = run.into_checkpoint();
    if let (Some(session), Ok(_) | Err(Error::Interrupted)) = (session, &outcome) {
        let is_final =
            |limit: &StoppedBy| ![StoppedBy::Interrupt, StoppedBy::Memory].contains(limit);
        state.spent = clock.elapsed();
        session.save(&state, catalog, outcome.as_ref().ok().copied().filter(is_final))?;
        session.say_where_it_stands(context);
    }
    let census = Census::new(graph.vertices(), graph.edges(), options, Some(outcome?));
    let census = estimate::census(census, &state.tallies, catalog, options, context)?;
    if census.graphlets.is_empty() && context.check().is_ok() {
        context.note(&nothing_found(graph.csr()?.has_connected(options.k), options));
    }
    Ok(census)
}

fn nothing_found(has_copies: bool, options: &CountOptions) -> String {
    let cause = match (has_copies, options.bias) {
        (false, _) => &format!("the graph has no {} connected vertices", options.k),
        (true, None) if options.method.lifts() => "there are so few that more `samples` are needed",
        (true, None) => "there are so few that more `colorings` are needed",
        (true, Some(_)) => "there are so few that a larger `bias` or more `colorings` are needed",
    };
    format!("no graphlet was found: {cause}")
}
