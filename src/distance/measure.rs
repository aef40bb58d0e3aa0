//! The measures of distance.

/// How the distance between two graphs is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The graphlet correlation distance over eleven orbits on up to four vertices.
    #[default]
    Gcd11,
    /// The graphlet correlation distance over all 73 orbits on up to five vertices.
    Gcd73,
    /// The ℓ1 distance between the frequencies of the graphlets on `k` vertices, from 0 to 2.
    Frequency,
}

impl Measure {
    /// The name of the measure in the output.
    pub fn name(self) -> &'static str {
        match self {
            Measure::Gcd11 => "gcd11",
            Measure::Gcd73 => "gcd73",
            Measure::Frequency => "frequency",
        }
    }
}
