use std::collections::BTreeMap;
use std::fs;

use super::*;
use crate::census::collect::Observation;
use crate::census::session::header;
use crate::census::{CountOptions, Method, estimate};
use crate::error::Error;
use crate::graphlet::{Encoding, SmallGraph};
use crate::lifting::{MOST_ROUTES, Routes};
use crate::stats::Key;

/// Tallies of about this many `graphlets`, which `catalog` numbers in the order that `key` gives.
fn example(graphlets: u64, trials: u64, key: Key, catalog: &Catalog) -> Tallies {
    let random = Key::new(1);
    let graph = |at: u64| {
        let bits = (0..120).map(|bit| u128::from(random.at(at).at(bit).unit() < 0.6) << bit);
        SmallGraph::from_bits(catalog.k, bits.sum())
    };
    let graphs = (0..graphlets).map(graph).filter(SmallGraph::is_connected);
    let mut forms: Vec<u128> = graphs.map(|graph| graph.canonical().bits()).collect();
    forms.sort_unstable();
    forms.dedup();
    let mut shuffled = forms.clone();
    shuffled.sort_by_cached_key(|&form| key.at(form as u64).unit().to_bits());
    catalog.enter(&shuffled);
    let ids = catalog.enter(&forms);

    let mut tallies = Tallies { adaptive: 500, is_complete: true, ..Tallies::default() };
    for (tally, sampler) in [(&mut tallies.colors, 0), (&mut tallies.lifting, 1)] {
        for trial in 0..trials {
            let observation = |(&graphlet, at): (&u32, u64)| {
                let unit = random.at(sampler).at(trial).at(at).unit();
                (unit < 0.8).then(|| Observation {
                    graphlet,
                    hits: 1 + at as u32 % 5,
                    weight: 1.0 / unit,
                    overlap: Overlap { pairs: 3.0, losses: [unit, unit / 2.0] },
                    exact: NonZeroU64::new(sampler * (at % 3)),
                })
            };
            tally.add(trial, 1000 + trial, ids.iter().zip(0..).filter_map(observation).collect());
        }
    }
    for _ in 0..trials {
        let routes = |&form: &u128| {
            let by_parent =
                std::array::from_fn(|route| random.at(form as u64).at(route as u64).unit());
            Routes { form, copies: 0.5, by_parent }
        };
        if catalog.k <= MOST_ROUTES {
            tallies.routes.add(1000, &Vec::from_iter(forms.iter().map(routes)));
        }
    }
    tallies
}

fn written(fill: impl FnOnce(&DataFile) -> Result<(u64, u32)>) -> Vec<u8> {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("tally");
    let claimed = fill(&DataFile::create(path.clone()).unwrap()).unwrap();
    let bytes = fs::read(path).unwrap();
    assert_eq!(claimed, (bytes.len() as u64, crc32fast::hash(&bytes)));
    bytes
}

/// All that `tallies` hold, without the graphlets' numbers.
fn content(tallies: &Tallies, catalog: &Catalog) -> String {
    let of = |tally: &Tally| {
        let graphlet = |(form, id)| {
            let Entry { hits, sum, variance, overlap, exact } = tally.entry(id);
            let sums: Vec<_> = tally.groups.iter().map(|group| group.sums.get(&id)).collect();
            (form, hits, sum, variance, overlap, exact, sums)
        };
        let graphlets: Vec<_> = tally.seen(catalog).into_iter().map(graphlet).collect();
        let groups: Vec<_> = tally.groups.iter().map(|group| group.samples).collect();
        format!("{:?}", (tally.samples, tally.trials, tally.latest_trial, groups, graphlets))
    };
    let Tallies { colors, lifting, routes, learned, adaptive, is_complete } = tallies;
    let routes = (routes.replicates, routes.particles, BTreeMap::from_iter(&routes.sums));
    let learned = learned.as_ref().map(|one| (one.next_stage, one.rates.to_numbers()));
    format!("{adaptive} {is_complete} {} {} {routes:?} {learned:?}", of(colors), of(lifting))
}

fn read_back(bytes: &[u8], catalog: &Catalog) -> Result<Tallies> {
    read(bytes, Path::new("tally"), false, catalog)
}

#[test]
fn tallies_come_back_and_their_bytes_ignore_the_numbering() {
    // The first fills several blocks with forms of two words, and the second all groups.
    for (k, graphlets, trials) in [(12, 3 * BLOCK as u64 / 2, 2), (5, 40, 70)] {
        let catalogs = [k; 3].map(Catalog::new);
        let both = [0, 1].map(|at| example(graphlets, trials, Key::new(at as u64), &catalogs[at]));
        let [bytes, other] = [0, 1].map(|at| written(|file| write(&both[at], &catalogs[at], file)));
        assert!(catalogs[0].forms(0..10) != catalogs[1].forms(0..10) && bytes == other);
        let back = read_back(&bytes, &catalogs[2]).unwrap();
        assert!(content(&back, &catalogs[2]) == content(&both[0], &catalogs[0]));
    }
}

/// The archives of a file, unpacked.
fn archives(bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut rest = &bytes[header::BYTES..];
    let next = || {
        let length = u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?);
        zstd::decode_all(rest.split_off(..length as usize)?).ok()
    };
    std::iter::from_fn(next).collect()
}

fn block(archive: &[u8]) -> Vec<u8> {
    let packed = zstd::bulk::compress(archive, 1).unwrap();
    [&(packed.len() as u32).to_le_bytes()[..], &packed].concat()
}

fn with_header(body: &[u8]) -> Vec<u8> {
    [&header::new(MAGIC, Version::Routes, crc32fast::hash(body))[..], body].concat()
}

#[test]
fn false_content_under_a_true_checksum_is_damage_or_harmless() {
    let catalog = &Catalog::new(4);
    let tallies = Tallies { is_complete: false, ..example(12, 2, Key::new(0), catalog) };
    let archives = archives(&written(|file| write(&tallies, catalog, file)));
    let blocks: Vec<Vec<u8>> = archives.iter().map(|archive| block(archive)).collect();
    let is_refused = |body: &[u8]| {
        let catalog = &Catalog::new(4);
        match read_back(&with_header(body), catalog) {
            Err(error) => matches!(error, Error::Damaged { .. }) || panic!("{error}"),
            Ok(tallies) => [true, false].into_iter().any(|induced| {
                let options =
                    CountOptions { induced, method: Method::Combined, ..CountOptions::new(4) };
                estimate::graphlets(&tallies, catalog, &options, u64::MAX).unwrap().is_empty()
            }),
        }
    };
    let whole = blocks.concat();
    assert!(!is_refused(&whole));
    assert!((0..whole.len()).all(|length| is_refused(&whole[..length])));
    assert!(is_refused(&[&whole[..], &blocks[0]].concat()));
    assert!(is_refused(&[&u32::MAX.to_le_bytes(), &whole[4..]].concat()));
    assert!(is_refused(&block(&vec![0; 3 << 20])));

    for (at, archive) in archives.iter().enumerate() {
        let mut refused = 0;
        for word in (0..archive.len()).step_by(4) {
            for value in [0, 45, i32::MAX as u32, u32::MAX] {
                let mut changed = archive.clone();
                changed[word..word + 4].copy_from_slice(&value.to_le_bytes());
                let mut blocks = blocks.clone();
                blocks[at] = block(&changed);
                refused += usize::from(is_refused(&blocks.concat()));
            }
        }
        assert!(refused > 0, "block {at}");
    }
}

#[test]
fn a_form_that_is_no_class_is_damage() {
    let encoding = Encoding::new(3, true, 3).unwrap();
    let classes = Classes {
        encoding,
        edge_label_names: None,
        label_names: Some(["a", "b", "c"].map(String::from).into()),
    };
    let is_read = |form: u128| {
        let catalog = &Catalog::of(classes.clone());
        let graphlet = catalog.enter(&[form])[0];
        let overlap = Overlap::default();
        let mut tallies = Tallies::default();
        let observation = Observation { graphlet, hits: 1, weight: 1.0, overlap, exact: None };
        tallies.colors.add(0, 1, vec![observation]);
        let bytes = written(|file| write(&tallies, catalog, file));
        assert_eq!(bytes[8], 3);
        read_back(&bytes, &Catalog::of(classes.clone())).is_ok()
    };
    // Six bits are the arcs, and two for each vertex its label.
    let path = 0b010_001;
    assert!(is_read(path | 0b10_01_00 << 6));
    assert!(![path | 0b11 << 8, path | 1 << 12, 0b001_001].into_iter().any(is_read));
}

#[test]
fn a_tally_has_its_own_version_and_checksum() {
    let catalog = &Catalog::new(4);
    let bytes = written(|file| write(&example(12, 2, Key::new(0), catalog), catalog, file));
    let changed = |at: usize| {
        let mut bytes = bytes.clone();
        bytes[at] ^= 8;
        read_back(&bytes, catalog).err()
    };
    assert!(matches!(changed(8), Some(Error::NewerVersion { version: 12, .. })));
    assert!([0, 12, 40].into_iter().all(|at| matches!(changed(at), Some(Error::Damaged { .. }))));
}

#[test]
fn a_tally_of_version_1_is_as_adaptive_as_its_sampler() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1/finished");
    let path = path.join("treelet-tally-7");
    let bytes = crate::store::Mapped::open(&path).unwrap();
    for (is_adaptive, expected) in [(true, 8000), (false, 0)] {
        let tallies = read(&bytes, &path, is_adaptive, &Catalog::new(4)).unwrap();
        assert_eq!((tallies.samples(), tallies.adaptive), (8000, expected));
    }
}
