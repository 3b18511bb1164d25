//! Builds the machine of a plan, and boots it.

use std::time::Instant;

use anyhow::Result;
use machine::Program;
use patch::PatchSet;

use super::Session;
use super::dev_tools::DevTools;
use super::states::States;
use crate::assembly::Assembly;
use crate::callbacks::{Callbacks, SharedCallbacks};
use crate::engine::Engine;
use crate::game::Content;
use crate::notices::Notices;
use crate::plan::Plan;
use crate::report::report_failure;
use crate::sound::Volume;

impl Session {
    /// Boots the game, and loads the state that the options name or that it resumes from.
    pub fn start(plan: Plan, callbacks: Callbacks) -> Result<Self> {
        let options = plan.options.clone();
        Self::assemble(plan, SharedCallbacks::new(callbacks))
            .inspect_err(|error| report_failure(&options, error))
    }

    fn assemble(plan: Plan, mut callbacks: SharedCallbacks) -> Result<Self> {
        let Plan { host, game, options, disc, plugins, swaps } = plan;
        let volume = Volume::default();
        let mut assembly = Assembly {
            host: &host,
            layers: &game.layers,
            options: &options,
            callbacks: &callbacks,
            volume: &volume,
            disc: disc.as_deref(),
            plugins,
            essential: Vec::new(),
        };
        let engine = assembly.engine(&game.content)?;
        let Assembly { plugins, essential, .. } = assembly;
        let mut session = Self {
            dev_tools: DevTools::new(&game, &options, &mut callbacks)?,
            states: States::default(),
            patches: PatchSet::default(),
            notices: Notices::default(),
            swaps: swaps.into(),
            frames: 0,
            started: Instant::now(),
            engine,
            host,
            plugins,
            game,
            disc,
            options,
            callbacks,
            volume,
            essential,
        };
        if let Engine::Machine(_) = session.engine {
            if !session.options.headless || session.options.save_state.is_some() {
                session.states.prepare_to_save();
            }
            session.boot()?;
            session.load_at_start()?;
            session.apply_pine_settings();
        }
        if let Some(path) = &session.options.dump_gs {
            session.engine.gs().record(Box::new(dump::Writer::create(path)?))?;
        }
        Ok(session)
    }

    /// Starts the game on a console that has just been turned on.
    pub(super) fn boot(&mut self) -> Result<()> {
        let program = match &self.game.content {
            Content::Program(program, _) => program,
            _ => &Program::Disc,
        };
        self.engine.machine()?.boot(program, &self.options.arguments)?;
        self.patch_new_program();
        Ok(())
    }
}
