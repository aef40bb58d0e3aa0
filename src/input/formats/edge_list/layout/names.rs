//! The names that people give to the columns of an edge list.

use crate::input::among;

/// Pairs of word lists for an edge's source and target, the most reliable first.
const ROLES: [(&str, &str); 6] = [
    ("source src", "target tgt trg dst dest destination sink"),
    ("from", "to"),
    (
        "sender actor origin orig follower citing caller bait regulator tf parent ego subject head \
         quelle von origen origem fuente fonte origine bron",
        "receiver recipient destination dest dst followee followed cited callee prey target child \
         regulated alter object tail ziel nach destino destinazione cible doel",
    ),
    ("pre presynaptic", "post postsynaptic"),
    ("u", "v"),
    ("i", "j"),
];
/// Words for a vertex. They may be attached to a role, as in `sourceid`, or precede `1` and `2`.
const VERTICES: &str = "node vertex id name label index idx key gene protein interactor symbol \
    user person author actor entity item account airport station page word character member knoten \
    identifier";
const OTHER_COLUMNS: &str = "weight weights score value count time timestamp date type sign rating \
    label id index distance cost length relation relationship interaction gewicht poids peso";
/// Words that distinguish the two columns of a pair whose names are otherwise equal.
const TWINS: [(&str, &str); 10] = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("from", "to"),
    ("pre", "post"),
    ("x", "y"),
    ("a", "b"),
    ("1", "2"),
    ("left", "right"),
    ("head", "tail"),
];
/// The number of leading `TWINS` that also say which end is which.
const ROLE_TWINS: usize = 5;
/// Words for attributes of a vertex or an edge.
const PROPERTIES: &str = "type kind class category layer relation weight score sign rating taxid \
    taxon organism species port lat lon latitude longitude position rank age year degree size count duration";
/// Words for a categorical vertex label.
const CLASSES: &str = "label labels class type kind category group color colour role community \
    cluster partition";
const WEIGHTS: &str = "weight weights w value count strength gewicht poids peso";
const TIMES: &str = "t ts when epoch created sent zeit datum fecha time date datetime timestamp";
/// Words that may accompany a word of `TIMES` in the name of a timestamp column, as in
/// `created_at`.
const MOMENTS: &str = "at on unix utc posix stamp event start creation create send s ms";
const DURATIONS: &str = "duration elapsed talk response wait waiting travel hold lead run life \
    total spent taken delay zone";
const ITEMS: &str = "item movie film product book song track business";

/// A name's letters and digits in lower case.
pub(crate) fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A name's words in lower case: `pre`, `root`, `id` and `2` for `pre_rootID2`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in name.chars() {
        if letter.is_alphanumeric() {
            let goes_on = last.is_alphanumeric()
                && last.is_numeric() == letter.is_numeric()
                && !(last.is_lowercase() && letter.is_uppercase());
            match words.last_mut().filter(|_| goes_on) {
                Some(word) => word.extend(letter.to_lowercase()),
                None => words.push(letter.to_lowercase().collect()),
            }
        }
        last = letter;
    }
    words
}

fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| among(list, word))
}

/// Whether a column holds display names, which several vertices may share. The column's name must
/// have been normalized by [`plain`].
pub(crate) fn is_caption(plain: &str) -> bool {
    ["name", "label", "symbol", "alias"].iter().any(|word| plain.contains(word))
}

/// Whether `text` consists of at most two words from `VERTICES`.
fn is_filler(text: &str) -> bool {
    let one = |text: &str| text.is_empty() || among(VERTICES, text);
    one(text) || VERTICES.split(' ').any(|word| text.strip_prefix(word).is_some_and(one))
}

/// The rest of `name` after one of the `roles` is removed from its start or end: `id` for
/// `sourceid`.
fn around(name: &str, roles: &str) -> Option<String> {
    roles.split(' ').find_map(|role| {
        let rest = name.strip_prefix(role).or_else(|| name.strip_suffix(role))?;
        (rest.is_empty() || role.len() > 1 && is_filler(rest)).then(|| rest.to_owned())
    })
}

/// The first two columns that are named for the roles `first` and `second`. Pairs whose names are
/// otherwise equal are preferred.
fn by_roles(names: &[String], (first, second): (&str, &str)) -> Option<[usize; 2]> {
    let playing = |roles| -> Vec<_> {
        let found = names.iter().enumerate().filter_map(|(at, n)| Some((at, around(n, roles)?)));
        found.take(8).collect()
    };
    let (sources, targets) = (playing(first), playing(second));
    let pairs = sources.iter().flat_map(|a| targets.iter().map(move |b| (a, b)));
    pairs
        .filter(|(a, b)| a.0 != b.0)
        .min_by_key(|(a, b)| (a.1 != b.1, is_caption(&a.1)))
        .map(|(a, b)| [a.0, b.0])
}

/// Two columns such as `node1` and `node2`, `Gene A` and `Gene B`, or twice `Person.id`.
fn by_numbering(names: &[String], spelled: &[String]) -> Option<[usize; 2]> {
    let pairs = names.iter().enumerate().take(64).filter_map(|(at, name)| {
        let marks = [("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("x", "y"), ("", "")];
        marks.into_iter().find_map(|(mark, other)| {
            let cut = name.rfind(mark)?;
            let (stem, end) = (&name[..cut], &name[cut + mark.len()..]);
            let twin = [stem, other, end].concat();
            let twin = (at + 1..names.len()).find(|&later| names[later] == twin)?;
            // Many words end in `id`, such as `grid`.
            let vertex = |word| {
                stem.starts_with(word)
                    || stem.ends_with(word) && (word != "id" || mark != "x" || is_id(&spelled[at]))
            };
            (VERTICES.split(' ').any(vertex) && is_filler(end) && !describes(&spelled[at]))
                .then_some([at, twin])
        })
    });
    pairs.min_by_key(|&[at, _]| is_caption(&names[at]))
}

/// The columns whose names say that they hold the ends.
pub(crate) fn ends(spelled: &[String]) -> Option<[usize; 2]> {
    let names: Vec<_> = spelled.iter().map(|name| plain(name)).collect();
    let by_role = |roles: &[_]| roles.iter().find_map(|&roles| by_roles(&names, roles));
    // Past the second column, a bare `start` and `end` are times.
    let start = by_roles(&names, ("start", "end"));
    let numbered = by_numbering(&names, spelled);
    by_role(&ROLES[..2])
        .or(numbered.filter(|&[at, _]| !is_caption(&names[at])))
        .or_else(|| by_role(&ROLES[2..]))
        // Columns such as `label1` and `label2` that do not come first describe endpoints to their
        // left.
        .or(numbered.filter(|&[at, _]| at == 0 || !names[at].starts_with("label")))
        .or(start.filter(|&[at, _]| at < 2 || names[at] != "start"))
        .or_else(|| by_role_word(spelled))
}

/// Two columns whose names differ only in a word for a role, as `from_address` and `to_address` do.
fn by_role_word(spelled: &[String]) -> Option<[usize; 2]> {
    let names: Vec<&str> = spelled.iter().take(64).map(String::as_str).collect();
    let is_end = |at: usize| !describes(names[at]) && !has_word(names[at], TIMES);
    let pairs = differing_in(&names, &TWINS[..ROLE_TWINS]).into_iter();
    pairs.filter(|&[a, b]| is_end(a) && is_end(b)).min_by_key(|&[a, _]| !is_id(names[a]))
}

/// Pairs of columns whose names differ only as `x_index` and `y_index` do. They may be the ends.
pub(crate) fn twins(names: &[&str]) -> Vec<[usize; 2]> {
    differing_in(names, &TWINS)
}

/// The pairs of columns whose names differ in exactly one word, where the two words are one of
/// `pairs`.
fn differing_in(names: &[&str], pairs: &[(&str, &str)]) -> Vec<[usize; 2]> {
    let names: Vec<_> = names.iter().map(|name| words(name)).collect();
    let are_twins = |a: &[String], b: &[String]| {
        let mut differing = a.iter().zip(b).filter(|(a, b)| a != b);
        a.len() == b.len()
            && differing.next().is_some_and(|(a, b)| pairs.contains(&(a, b)))
            && differing.next().is_none()
    };
    let pairs = (0..names.len()).flat_map(|a| (0..names.len()).map(move |b| [a, b]));
    pairs.filter(|&[a, b]| are_twins(&names[a], &names[b])).collect()
}

pub(crate) fn is_id(name: &str) -> bool {
    has_word(name, "id ids index idx identifier key")
}

/// Whether a name is that of a property or a time, such as `node_type`, and not of a vertex.
pub(crate) fn describes(name: &str) -> bool {
    let words = words(name);
    let mut telling =
        words.iter().filter(|word| word.len() > 1 && !word.starts_with(char::is_numeric));
    telling.next_back().is_some_and(|word| among(PROPERTIES, word))
        || has_word(name, "taxid")
        || name.len() > 1 && time(name) == Some(TimeName::Sure)
}

/// Whether `name` denotes a layer, a relation, a time or a citation. The values of such a column
/// can easily coincide with vertex ids.
pub(crate) fn is_layer(name: &str) -> bool {
    among("layer layerid relation relationid time date timestamp timestep snapshot", &plain(name))
        || name.contains(['.', '_', ' '])
            && words(name).last().is_some_and(|last| among("reference citation", last))
}

pub(crate) fn is_weight(name: &str) -> bool {
    among(WEIGHTS, &plain(name)) || has_word(name, "weight")
}

/// How strongly a column's name indicates that it holds event times.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TimeName {
    Sure,
    Possible,
}

pub(crate) fn time(name: &str) -> Option<TimeName> {
    let whole = plain(name);
    let beside = |rest: &str| rest.is_empty() || among(MOMENTS, rest);
    let is_moment = |word: &str| {
        let rest = whole.strip_prefix(word).into_iter().chain(whole.strip_suffix(word));
        whole == word || word.len() > 2 && rest.into_iter().any(beside)
    };
    let words = words(name);
    if TIMES.split(' ').any(is_moment) || whole.contains("timestamp") {
        return Some(TimeName::Sure);
    }
    let glued = |word: &String| {
        let rest = word.strip_suffix("time").or(word.strip_prefix("time"));
        rest.is_some_and(|rest| rest != "s" && !among(DURATIONS, rest))
    };
    let hinted = has_word(name, "date datetime")
        || words.iter().any(glued)
        || words.len() > 1 && words.last().is_some_and(|word| word == "at");
    (hinted && !has_word(name, DURATIONS)).then_some(TimeName::Possible)
}

/// Whether a name is that of a weight, a duration or the like.
pub(crate) fn is_no_time(name: &str) -> bool {
    time(name).is_none() && (is_other_column(name) || is_weight(name) || has_word(name, DURATIONS))
}

/// Whether `name` is common for a column that does not hold endpoints.
pub(crate) fn is_other_column(name: &str) -> bool {
    among(OTHER_COLUMNS, &plain(name))
}

/// Whether a name is one that only a header would hold, such as `user_id`.
pub(crate) fn is_column_word(name: &str) -> bool {
    is_vertex(name) || is_other_column(name)
}

/// Whether a name is that of a column of vertices, such as `node_id`.
pub(crate) fn is_vertex(name: &str) -> bool {
    let name = plain(name);
    !name.is_empty() && is_filler(&name)
}

/// Whether a name is that of a column of labels, such as `cell_type`.
pub(crate) fn is_class(name: &str) -> bool {
    has_word(name, CLASSES)
}

/// Whether `name` is one that programs give to a column of row numbers.
pub(crate) fn is_row_number(name: &str) -> bool {
    let name = plain(name);
    name.is_empty() || among("unnamed0 index row rowid rownumber no nr edge edgeid", &name)
}

/// Whether the names suggest two kinds of vertex.
pub(crate) fn are_two_kinds(names: [&str; 2]) -> bool {
    let is_item = |name| ITEMS.split(' ').any(|word| plain(name).starts_with(word));
    is_item(names[0]) != is_item(names[1])
}
