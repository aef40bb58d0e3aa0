//! A session as the keeper of one coloring's panels.
//!
//! Panels are not synced, which would stall the build-up. What a power cut takes from one is found
//! by its checksum, and built again.

use super::Session;
use super::folder::Kind;
use super::manifest::PanelRecord;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::mention::verbatim;
use crate::store::{DataFile, Mapped};
use crate::urn::{Content, PanelStore};

impl PanelStore for Session {
    fn turn_to(&self, coloring: u64) -> Result<Vec<Content>> {
        if self.manifest().panel_coloring != coloring {
            self.update(|manifest| {
                (manifest.panel_coloring, manifest.panels) = (coloring, Vec::new())
            })?;
        }
        Ok(self.manifest().panels.iter().map(PanelRecord::content).collect())
    }

    fn get(&self, content: &Content, bytes: u64, context: &Context) -> Result<Option<Mapped>> {
        let mut panels = self.manifest().panels.into_iter();
        let Some(panel) =
            panels.find(|panel| panel.content() == *content && panel.file.bytes == bytes)
        else {
            return Ok(None);
        };
        let _phase = context.phase("checking a kept panel", None);
        match self.folder.read(Kind::Panel, panel.file, context) {
            Err(Error::Damaged { path, .. }) => {
                context.note(&format!("{} is damaged, and is built again", verbatim(&path)));
                Ok(None)
            }
            read => read.map(Some),
        }
    }

    fn put(
        &self,
        content: &Content,
        fill: &mut dyn FnMut(&DataFile) -> Result<(u64, u32)>,
    ) -> Result<DataFile> {
        let (file, record) = self.new_file(Kind::Panel, fill)?;
        let record = PanelRecord::new(content, record);
        self.update(|manifest| {
            match manifest.panels.iter_mut().find(|panel| panel.content() == *content) {
                Some(damaged) => *damaged = record,
                None => manifest.panels.push(record),
            }
        })?;
        Ok(file)
    }
}
