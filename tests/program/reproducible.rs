//! The same graph, flags and seed print the same bytes.

use treelet::Method;

use crate::common::{Folder, Outcome, SAMPLERS, sampler_flags, skewed_edges};

fn folder_with_graph() -> (Folder, Vec<(u64, u64)>) {
    let (folder, edges) = (Folder::new(), skewed_edges(20_000, 60_000));
    folder.write_edges("graph.txt", edges.clone());
    (folder, edges)
}

fn count(graph: &str, k: usize) -> String {
    count_by(Method::Combined, graph, k)
}

fn count_by(sampler: Method, graph: &str, k: usize) -> String {
    format!("count {graph} -k {k} {} --samples 30k --format json", sampler_flags(sampler, 2))
}

#[test]
fn at_any_thread_count() {
    let (folder, _) = folder_with_graph();
    for sampler in SAMPLERS {
        for call in ["graph.txt", "example.txt"].map(|graph| count_by(sampler, graph, 7)) {
            let with = |threads| folder.run(&format!("{call} --threads {threads}")).text();
            let expected = with(1);
            assert!([2, 5].map(with).iter().all(|text| *text == expected), "{call}");
        }
    }
}

#[test]
fn with_tables_in_memory_or_on_disk() {
    let folder = Folder::new();
    folder.write_edges("graph.txt", skewed_edges(40_000, 120_000));
    for sampler in SAMPLERS {
        let call = format!("{} --threads 2", count_by(sampler, "graph.txt", 8));
        let on_disk = |memory: &str| {
            let info = call.replace("count", "info");
            folder.run(&format!("{info} --memory {memory}")).json()["plan"]["disk_bytes"] != 0
        };
        assert_eq!(["1G", "32M"].map(on_disk), [false, sampler != Method::Lifting], "{call}");
        let with = |memory| folder.run(&format!("{call} --memory {memory}")).text();
        let expected = with("1G");
        assert!(["48M", "32M"].map(with).iter().all(|text| *text == expected), "{call}");
    }
    assert_eq!(folder.names(), ["example.txt", "graph.txt"]);
}

#[test]
fn with_the_default_colorings_on_any_machine() {
    let folder = Folder::new();
    for sampler in SAMPLERS.map(Method::name) {
        for limit in
            ["--samples 50k", "--error 0.2 --min-frequency 0.02", "--samples 20k --non-induced"]
        {
            let call = format!("count example.txt -k 6 --method {sampler} {limit}");
            let with = |machine| folder.run(&format!("{call} {machine}")).text();
            assert!(with("--threads 1 --memory 64M") == with("--threads 4 --memory 8G"), "{call}");
        }
    }
}

#[test]
fn with_an_error_that_takes_lifting_several_epochs() {
    let folder = Folder::new();
    folder.write_edges("graph.txt", skewed_edges(2000, 20_000));
    for sampler in ["lifting", "combined"] {
        let call = format!("count graph.txt -k 5 --method {sampler} --error 0.1 --min-frequency 0");
        let with = |machine, kernel| {
            let mut command = folder.command(&format!("{call} {machine} --format json"));
            Outcome::of(command.envs(Option::map(kernel, |name| ("TREELET_KERNEL", name)))).json()
        };
        let census = with("--threads 1 --memory 48M", Some("portable"));
        assert!(census["replicates"].as_u64() > Some(16), "{census}");
        assert_eq!(census, with("--threads 3 --memory 8G", None));
    }
}

#[test]
fn with_any_kernel() {
    let mut kernels = vec!["portable"];
    #[cfg(target_arch = "x86_64")]
    {
        kernels.extend(is_x86_feature_detected!("avx2").then_some("avx2"));
        kernels.extend(is_x86_feature_detected!("avx512vl").then_some("avx512"));
    }
    let (folder, _) = folder_with_graph();
    for call in
        SAMPLERS.iter().flat_map(|&sampler| [5, 8].map(|k| count_by(sampler, "graph.txt", k)))
    {
        let expected = folder.run(&call).text();
        for kernel in &kernels {
            let text = Outcome::of(folder.command(&call).env("TREELET_KERNEL", kernel)).text();
            assert!(text == expected, "{kernel}: {call}");
        }
    }
}

#[test]
fn with_the_graph_read_at_random_or_in_sweeps() {
    let (folder, edges) = folder_with_graph();
    // Only a degree in the thousands gives the lists tails.
    let hubs = (0..15_000).map(|at| (at % 3, 7 * at % 20_000));
    folder.write_edges("hubs.txt", edges.into_iter().chain(hubs));
    folder.run("convert hubs.txt -o hubs.tlg").succeeded();
    for call in [
        "count hubs.tlg -k 6 --method lifting --samples 20k --format json",
        "count graph.txt -k 5 --method combined --samples 20k --format json",
        "sample hubs.tlg -k 5 --graphlet G20 -n 20 --samples 20k",
    ] {
        let expected = folder.run(call).text();
        for (sweeps, memory) in [("warm", "1G"), ("cold", "32M")] {
            let mut command = folder.command(&format!("{call} --memory {memory} -v"));
            let outcome = Outcome::of(command.env("TREELET_SWEEPS", sweeps)).succeeded();
            assert!(outcome.stdout == expected, "{sweeps}: {call}");
            assert!(call.starts_with("sample") || outcome.stderr.contains("graph in order"));
        }
    }
}

#[test]
fn in_any_line_order() {
    let (folder, mut edges) = folder_with_graph();
    edges.sort_by_key(|&(a, b)| (a * 7919 + b * 104_729) % 1009);
    folder.write_edges("shuffled.txt", edges.into_iter().map(|(a, b)| (b, a)));
    let names = folder.read("example.txt");
    folder.write("backwards.txt", names.lines().rev().collect::<Vec<_>>().join("\n"));
    for pair in [["graph.txt", "shuffled.txt"], ["example.txt", "backwards.txt"]] {
        let [first, second] = pair.map(|graph| folder.run(&count(graph, 6)).text());
        assert!(first == second, "{pair:?}");
    }
}

#[test]
fn from_text_a_pipe_or_a_graph_file() {
    let (folder, edges) = folder_with_graph();
    folder.write_edges("a.txt", edges[..1000].to_vec());
    folder.write_edges("b.txt", edges[1000..].to_vec());
    assert_eq!(folder.run("convert graph.txt -o whole.tlg").text(), "");
    assert_eq!(folder.run("convert b.txt a.txt -o parts.tlg").text(), "");
    let expected = folder.run(&count("graph.txt", 6)).text();
    for graph in ["whole.tlg", "parts.tlg"] {
        assert!(folder.run(&count(graph, 6)).text() == expected, "{graph}");
    }
    assert!(folder.shell(&format!("cat graph.txt | treelet {}", count("-", 6))).text() == expected);
}

#[test]
fn but_not_with_another_seed() {
    let folder = Folder::new();
    let with = |seed| folder.run(&format!("{} {seed}", count("example.txt", 5))).json();
    assert_eq!(with(""), with("--seed 0"));
    assert_ne!(with("")["graphlets"], with("--seed 1")["graphlets"]);
}
