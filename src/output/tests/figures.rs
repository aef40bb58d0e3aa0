//! Makes the pictures of docs/, and checks that they are current.
//!
//! `TREELET_WRITE_FIGURES=1 cargo test figures` writes them anew.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::graphlet::Numbered;
use crate::output::html::layout::layout;
use crate::output::html::{Text, picture};

/// An SVG document with an opaque background, so that it is legible on a dark page too.
fn keep(name: &str, [width, height]: [usize; 2], content: &str) {
    let svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         width=\"{width}\" font-family=\"sans-serif\" font-size=\"11\" \
         text-anchor=\"middle\">\n<rect width=\"100%\" height=\"100%\" \
         fill=\"#fff\"/>\n{content}</svg>\n"
    );
    let path = format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("TREELET_WRITE_FIGURES").is_some() {
        std::fs::write(&path, &svg).unwrap();
    }
    assert!(std::fs::read_to_string(&path).unwrap() == svg, "docs/{name} is out of date");
}

#[test]
fn the_numbering_of_the_orbits() {
    let mut svg = String::new();
    for numbered in Numbered::up_to(5) {
        let (x, y) =
            ((numbered.number % 6 * 160 + 80) as f64, (numbered.number / 6 * 175 + 100) as f64);
        let points: Vec<_> = layout(&numbered.graph, 0.0)
            .iter()
            .map(|point| [x + 62.0 * point[0], y + 62.0 * point[1]])
            .collect();
        writeln!(
            svg,
            "<text x=\"{}\" y=\"{}\" font-weight=\"bold\" font-size=\"14\">G{}</text>",
            x - 55.0,
            y - 66.0,
            numbered.number
        )
        .unwrap();
        let (mut labelled, mut labels) = (BTreeSet::new(), String::new());
        for (a, b) in numbered.graph.edges() {
            let ([x1, y1], [x2, y2]) = (points[a], points[b]);
            let orbit = numbered.edge_orbit(a, b).filter(|&orbit| labelled.insert(orbit));
            let color = if orbit.is_some() { "#c2410c" } else { "#999" };
            writeln!(
                svg,
                "<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" stroke=\"{color}\" \
                 stroke-width=\"1.5\"/>"
            )
            .unwrap();
            if let Some(orbit) = orbit {
                let (x, y) = (0.54 * x1 + 0.46 * x2, 0.54 * y1 + 0.46 * y2 + 4.0);
                let style =
                    "fill=\"#c2410c\" stroke=\"#fff\" stroke-width=\"5\" paint-order=\"stroke\"";
                writeln!(labels, "<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{orbit}</text>").unwrap();
            }
        }
        svg += &labels;
        for ([x, y], orbit) in points.into_iter().zip(numbered.vertex_orbits) {
            writeln!(
                svg,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"9.5\" fill=\"#1d4ed8\"/><text \
                 x=\"{x:.1}\" y=\"{:.1}\" fill=\"#fff\">{orbit}</text>",
                y + 4.0
            )
            .unwrap();
        }
    }
    svg += "<text x=\"480\" y=\"898\" font-size=\"13\">Blue: the orbit of each vertex. Orange: \
            one edge of each edge orbit.</text>\n";
    keep("orbits.svg", [960, 910], &svg);
}

#[test]
fn the_types_of_temporal_triangle() {
    let mut svg = format!(
        "<style>\n{}</style>\n<g class=\"treelet\">\n",
        include_str!("../html/picture.css")
    );
    for (at, name) in crate::temporal::TYPES.iter().enumerate() {
        let (x, y) = (at % 4 * 180 + 30, at / 4 * 165 + 15);
        let place = format!("<svg x=\"{x}\" y=\"{y}\" width=\"120\" height=\"120\"");
        svg += &picture::temporal(name).replacen("<svg", &place, 1);
        writeln!(svg, "<text x=\"{}\" y=\"{}\">{}</text>", x + 60, y + 136, Text(name)).unwrap();
    }
    keep("temporal.svg", [720, 335], &(svg + "</g>\n"));
}
