//! Color coding as a source of weighted samples.

pub(super) mod allocation;
mod driver;
mod sampler;
pub(super) mod spanning;
pub(super) mod stages;
pub(super) mod weighing;

pub(super) use self::driver::ColorDriver;
pub(super) use self::sampler::Source;
