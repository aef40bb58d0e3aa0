//! Checks on a sample of rows that the default endpoint columns are plausible.
//!
//! Each other pair of columns, a rival, is compared with the default pair. Real endpoints come from
//! one set of values and rarely form self-loops. A weight whose range overlaps the ids, by
//! contrast, equals the id in its row as often as chance predicts.
//!
//! How much evidence a rival needs depends on the [`Symptom`] of the column that it would replace.
//! A symptom alone is never enough: a star has a column with one value, a tree has one that never
//! repeats, and a sorted list has one that only increases.

use crate::input::formats::edge_list::layout::{Column, ColumnType, Pair, Sample, names};

/// How many columns are searched for a rival.
const SEARCHED_COLUMNS: usize = 12;
/// The evidence score of two columns that share names or large numbers, which a weight does not do
/// by accident.
const SHARED_IDS_EVIDENCE: f64 = 7.0;

/// The finding that another pair of columns looks more like the endpoints than the default pair.
pub(crate) struct Doubt {
    pub better: [usize; 2],
    /// The column that would be replaced.
    suspect: usize,
    /// Why that column is suspect.
    symptom: &'static str,
}

impl Doubt {
    /// Explains why the default columns were not taken.
    pub(crate) fn cause(&self) -> String {
        let [a, b] = self.better.map(|column| column + 1);
        let (suspect, symptom) = (self.suspect + 1, self.symptom);
        format!("column {suspect} {symptom}, and columns {a} and {b} look more like the ends")
    }

    /// The advice to the user when the input is a graph, and not a list of events.
    pub(crate) fn remedy(&self) -> String {
        let [a, b] = self.better.map(|column| column + 1);
        format!("pass `columns={a},{b}`, or the right numbers if the ends are elsewhere")
    }
}

/// A reason to suspect that a column does not hold endpoints: a clause that describes it, and the
/// evidence score that a rival needs. The score is `None` if any two columns of ids are enough.
type Symptom = (&'static str, Option<f64>);

impl Sample<'_> {
    /// Returns the `default` columns if they are plausible as endpoints, or another pair if both
    /// its names and its values support it. If only the values do, returns a [`Doubt`]. The columns
    /// in `taken` are known to hold something else.
    pub(crate) fn check(&self, default: [usize; 2], taken: &[usize]) -> Result<[usize; 2], Doubt> {
        let current = self.pair(default);
        if current.a.rows() == 0 {
            return Ok(default);
        }
        let names: Vec<_> = self.columns.iter().map(|column| column.name).collect();
        let twins = names::twins(&names);
        if !twins.contains(&default)
            && (current.is_apart() || current.a.kind != current.b.kind)
            && let Some(ends) = self.best_twins(&twins, taken)
        {
            return Ok(ends);
        }
        let last = self.columns.len().min(SEARCHED_COLUMNS);
        let free = |at: &usize| !taken.contains(at) && may_hold_ids(&self.columns[*at]);
        let free: Vec<_> = (default[0]..last).filter(free).collect();
        let rivals = free.iter().flat_map(|&a| free.iter().map(move |&b| [a, b]));
        let rivals = rivals.filter(|&[a, b]| a < b && [a, b] != default);
        let doubts = rivals.filter_map(|rival| self.weigh(default, &current, rival));
        // A pair further right wins only with more than twice the evidence.
        match doubts.reduce(|best, next| if next.0 > 2.0 * best.0.max(1.0) { next } else { best }) {
            Some((_, doubt)) if twins.contains(&doubt.better) => Ok(doubt.better),
            Some((_, doubt)) => Err(doubt),
            None => Ok(default),
        }
    }

    /// Among the `twins` whose columns share ids, the first pair with the most distinct vertices.
    /// Columns of ids are preferred to columns of display names.
    fn best_twins(&self, twins: &[[usize; 2]], taken: &[usize]) -> Option<[usize; 2]> {
        let free = twins.iter().rev().filter(|twin| !twin.iter().any(|at| taken.contains(at)));
        let pairs = free.map(|&twin| (twin, self.pair(twin))).filter(|(_, pair)| {
            let ids = shares_ids(pair) || pair.shared > 0 && names::is_id(pair.a.name);
            ids && may_hold_ids(pair.a) && may_hold_ids(pair.b) && !has_many_loops(pair)
        });
        let vertices = |pair: &Pair| pair.a.distinct() + pair.b.distinct() - pair.shared;
        let identifies = |pair: &Pair| !names::is_caption(&names::plain(pair.a.name));
        pairs.max_by_key(|(_, pair)| (identifies(pair), vertices(pair))).map(|(twin, _)| twin)
    }

    /// The evidence score of the rival columns `better`, or `None` if it is too low to replace
    /// `default`.
    fn weigh(
        &self,
        default: [usize; 2],
        current: &Pair,
        better: [usize; 2],
    ) -> Option<(f64, Doubt)> {
        let rival = self.pair(better);
        let evidence = self.evidence(current, &rival);
        let mut doubts = (0..2).filter(|&end| !better.contains(&default[end])).map(|end| {
            let (symptom, needs) =
                self.symptom([default[end], default[1 - end]], current, &rival)?;
            let enough = needs.is_none_or(|needed| evidence.is_some_and(|e| e >= needed));
            enough.then_some(Doubt { better, suspect: default[end], symptom })
        });
        // Each column that is replaced must be suspect.
        let doubt = doubts.next()??;
        doubts.all(|other| other.is_some()).then(|| (evidence.unwrap_or(0.0), doubt))
    }

    /// The strongest symptom of the column `suspect`, which is one of the two columns of `current`.
    fn symptom(
        &self,
        [suspect, other]: [usize; 2],
        current: &Pair,
        rival: &Pair,
    ) -> Option<Symptom> {
        let (column, neighbor) = (&self.columns[suspect], &self.columns[other]);
        let rows = column.rows();
        let fewest = rival.a.distinct().min(rival.b.distinct());
        let repeats =
            || 10 * current.distinct() <= 9 * rows && 2 * rival.distinct() > current.distinct();
        let few = rival.a.distinct().max(rival.b.distinct()) >= (3 * column.distinct()).max(6)
            && column.distinct() < fewest;
        let integers = [rival.a.kind, rival.b.kind] == [ColumnType::Integers; 2];
        let past_ids = integers && column.max > 1.3 * rival.a.max.max(rival.b.max);
        let has_gaps = column.max - column.min >= 1.5 * column.distinct() as f64;
        let timed =
            column.kind == ColumnType::Dates || column.is_sorted() && (has_gaps || !self.whole);
        let only_ordered = current.overlap >= 0.25 && current.is_ordered() && !rival.is_ordered();
        let is_pair =
            only_ordered || loop_avoidance(current) >= loop_avoidance(rival).clamp(3.0, 6.0);
        let outshared = shares_ids(rival) && 2.0 * current.overlap < rival.overlap;
        let unlike = current.is_apart() || outshared || column.kind != neighbor.kind;
        Some(if names::is_layer(column.name) {
            ("is named as a time, a layer, a relation or a citation", None)
        } else if is_pair {
            return None;
        } else if integers
            && suspect < other
            && column.kind == ColumnType::Text
            && column.distinct() == 1
            && (column.holds_only(&["e"])
                || rival.shared > 1 && loop_avoidance(rival) > 0.0 && repeats())
        {
            ("is always the same word", None)
        } else if column.is_clock() && !neighbor.is_clock() && timed && has_many_ids(rival) {
            ("looks like times", None)
        } else if names::describes(column.name) {
            ("is named as a property", Some(1.0))
        } else if column.kind == ColumnType::Fractions && neighbor.kind != ColumnType::Fractions {
            ("holds fractions", Some(1.0))
        } else if column.rises() && (past_ids && (has_gaps || rival.is_ordered()) || outshared) {
            ("only rises", Some(1.0))
        } else if few && column.distinct() > 1 && self.is_label(suspect, other) {
            ("follows from its neighbor, as a label does", Some(1.0))
        } else if column.never_repeats() && (past_ids || column.counts_rows() && !self.whole) {
            ("never repeats", Some(2.0))
        } else if few && (repeats() || integers && column.kind == ColumnType::Text) {
            ("has very few values", Some(3.0))
        } else if rival.b.rises() && !shares_ids(rival)
            || !rival.has(neighbor) && rival.is_ordered() && integers
        {
            // Such a rival may have no self-loops for another reason: time steps can differ from
            // the ids in every row, and the end time of a contact differs from its start time.
            return None;
        } else if unlike || few || past_ids {
            ("has little in common with its neighbor", Some(SHARED_IDS_EVIDENCE))
        } else if current.loops > 0 && !has_many_loops(current) {
            ("equals its neighbor as if by chance", Some(14.0))
        } else {
            return None;
        })
    }

    fn is_label(&self, column: usize, of: usize) -> bool {
        self.pair([of, column]).first_determines_second()
    }

    /// The evidence that `rival` holds the endpoints, roughly as log odds, or `None` if there is
    /// none.
    fn evidence(&self, current: &Pair, rival: &Pair) -> Option<f64> {
        let (a, b) = (rival.a, rival.b);
        let both_new = !current.has(a) && !current.has(b);
        let by_chance = loop_avoidance(rival) < 0.0;
        // Two columns that hold attributes of the endpoints also share their values.
        let describes = both_new && by_chance
            || !a.never_repeats() && rival.first_determines_second() && b.distinct() < a.distinct();
        if a.kind != b.kind || has_many_loops(rival) || describes {
            return None;
        }
        if shares_ids(rival) {
            let floor = if a.kind == ColumnType::Text { 0.0 } else { f64::MIN };
            return Some(SHARED_IDS_EVIDENCE + loop_avoidance(rival).max(floor));
        }
        // A column that never repeats, like the leaves of a star, overlaps any column of small
        // numbers.
        if a.kind != ColumnType::Integers || a.never_repeats() || b.never_repeats() {
            return None;
        }
        let ordered = rival.is_ordered();
        // The head of a sorted list holds only the first few sources, or targets.
        let starts_alike = !self.whole
            && rival.distinct() == a.rows()
            && (starts(a, b) || starts(b, a) && rival.is_sorted_by_second());
        let common = if starts_alike { a.distinct().min(b.distinct()) } else { rival.shared };
        let breadth = (common as f64 / 10.0).min(3.0);
        let evidence = breadth + if ordered { 3.0 } else { 1.0 } * loop_avoidance(rival);
        if starts_alike || spans_agree(a, b) {
            return Some(evidence);
        }
        let share = if ordered || rival.overlap >= 0.75 { 1.0 } else { rival.overlap };
        (rival.shared >= 3 && rival.overlap >= 0.4).then_some(share * evidence)
    }
}

/// Whether `sorted` increases from about the minimum of `other` and stays within its range.
fn starts(sorted: &Column, other: &Column) -> bool {
    sorted.rises()
        && (other.min - sorted.min).abs() <= (other.max - other.min) / 50.0
        && sorted.max <= other.max
}

fn may_hold_ids(column: &Column) -> bool {
    matches!(column.kind, ColumnType::Integers | ColumnType::Text)
        && column.is_filled()
        && !names::describes(column.name)
}

/// Whether the columns share values and have more of them than a rating or a flag would.
fn has_many_ids(pair: &Pair) -> bool {
    let many = |column: &Column| column.distinct() > 10 && !column.is_clock();
    !has_many_loops(pair)
        && (many(pair.a) && many(pair.b) && pair.shared > 0 || pair.shared > 5 || shares_ids(pair))
}

/// Whether the columns share names, or numbers that are too large to be weights.
fn shares_ids(pair: &Pair) -> bool {
    let (a, b) = (pair.a, pair.b);
    let wide = 4 * pair.shared >= a.distinct().max(b.distinct());
    match [a.kind, b.kind] {
        [ColumnType::Text, ColumnType::Text] => pair.shared >= 2 && wide || pair.shared >= 10,
        [ColumnType::Integers, ColumnType::Integers] => {
            pair.shared >= 3 && wide && a.min.min(b.min) >= 100.0
        }
        _ => false,
    }
}

/// Whether two columns with many distinct numbers have about the same minimum and maximum.
fn spans_agree(a: &Column, b: &Column) -> bool {
    let span = a.max.max(b.max) - a.min.min(b.min);
    let values = a.distinct().min(b.distinct()) as f64;
    values >= 30.0
        && (a.min - b.min).abs() <= span * (2.0 / values).max(0.01)
        && (a.max - b.max).abs() <= span / 10.0
}

fn has_many_loops(pair: &Pair) -> bool {
    pair.loops > 1 && 4 * pair.loops > pair.a.rows()
}

/// A score for how many fewer self-loops the pair has than independent columns would have. It is
/// negative if chance explains their number, and zero if there are far more.
fn loop_avoidance(pair: &Pair) -> f64 {
    let loops = pair.loops as f64;
    if 4.0 * loops <= pair.chance_loops {
        pair.chance_loops - 3.0 * loops
    } else if loops > 4.0 * pair.chance_loops + 4.0 {
        0.0
    } else {
        -2.0
    }
}
