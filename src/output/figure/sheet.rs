//! An SVG document that is filled from top to bottom. All its text goes through [`escaped`].

use crate::output::html::Text;

/// The width of a figure, which is 85 mm.
pub(super) const WIDTH: f64 = 240.0;
pub(super) const MARGIN: f64 = 3.0;

/// The two font sizes.
pub(super) const TEXT: f64 = 7.0;
pub(super) const SMALL: f64 = 6.2;

const STYLE: &str = concat!(include_str!("../html/picture.css"), include_str!("print.css"));

pub(super) struct Sheet {
    content: String,
    /// Where the unused part of the sheet starts.
    pub y: f64,
}

impl Sheet {
    pub(super) fn new() -> Sheet {
        Sheet { content: String::new(), y: MARGIN }
    }

    pub(super) fn push(&mut self, markup: &str) {
        self.content += markup;
        self.content.push('\n');
    }

    pub(super) fn text(&mut self, [x, y]: [f64; 2], size: f64, attributes: &str, text: &str) {
        let text = escaped(text);
        self.push(&format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" {attributes}>{text}</text>"
        ));
    }

    /// Appends text across the sheet, and breaks its lines at spaces.
    pub(super) fn paragraph(&mut self, text: &str, size: f64, attributes: &str) {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut() {
                Some(line) if width(&format!("{line} {word}"), size) <= WIDTH - 2.0 * MARGIN => {
                    *line += &format!(" {word}");
                }
                _ => lines.push(word.to_owned()),
            }
        }
        for line in lines {
            self.text([MARGIN, self.y + size], size, attributes, &line);
            self.y += 1.25 * size;
        }
    }

    pub(super) fn rule(&mut self, [x1, y1]: [f64; 2], [x2, y2]: [f64; 2], color: &str) {
        self.push(&format!(
            "<path stroke=\"{color}\" stroke-width=\".4\" d=\"M{x1:.2} {y1:.2}L{x2:.2} {y2:.2}\"/>"
        ));
    }

    /// Places `markup` that uses the classes of `picture.css`, with its upper left corner at x, y.
    pub(super) fn drawing(&mut self, [x, y]: [f64; 2], scale: f64, markup: &str) {
        self.push(&format!(
            "<g class=\"treelet\" transform=\"translate({x:.1} {y:.1}) scale({scale})\" \
             fill=\"none\" stroke-linecap=\"round\">{markup}</g>"
        ));
    }

    pub(super) fn finish(self, title: &str) -> String {
        let height = (self.y + MARGIN).ceil();
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" \
             width=\"85mm\" height=\"{:.2}mm\" viewBox=\"0 0 {WIDTH} {height}\" color=\"#000\" \
             font-family=\"Helvetica, Arial, sans-serif\">\n<title>{}</title>\n<style>\n{STYLE}\
             </style>\n<rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            85.0 * height / WIDTH,
            escaped(title),
            self.content,
        )
    }
}

/// Escapes `text`, and replaces the characters that XML forbids.
fn escaped(text: &str) -> Text<String> {
    Text(text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}"))
}

/// A generous estimate of the width of `text` at this font `size`. The font is the viewer's choice.
pub(super) fn width(text: &str, size: f64) -> f64 {
    let ems = |c: char| match c {
        ' ' | ',' | '.' | ':' | ';' | 'f' | 'i' | 'j' | 'l' | 't' => 0.33,
        'M' | 'W' | 'm' | 'w' | '@' | '%' => 1.0,
        'A'..='Z' | '&' => 0.78,
        ' '..='~' => 0.63,
        _ => 1.1,
    };
    size * text.chars().map(ems).sum::<f64>()
}

/// Cuts the middle out of `text` if it is wider than `limit`. Long labels often differ only at one
/// of their ends.
pub(super) fn shortened(text: &str, size: f64, limit: f64) -> String {
    if width(text, size) <= limit {
        return text.to_owned();
    }
    let half = |chars: &mut dyn Iterator<Item = char>| -> Vec<char> {
        let mut room = (limit - width("…", size)) / 2.0;
        let fits = |c: &char| {
            room -= width(&c.to_string(), size);
            room >= 0.0
        };
        chars.take_while(fits).collect()
    };
    let (start, end) = (half(&mut text.chars()), half(&mut text.chars().rev()));
    start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect()
}
