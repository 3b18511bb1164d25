//! The patches and cheats of the running program.

use machine::Machine;
use patch::{Group, Moment, PatchSet, Target};

use super::Session;

const SETTING: &str = "patches.enabled";

/// The console's memories, at the addresses that patches and trainers know.
pub(super) struct GuestMemory<'a>(pub &'a mut Machine);

impl patch::Memory for GuestMemory<'_> {
    fn read_ee(&mut self, address: u32, into: &mut [u8]) -> Option<()> {
        self.0.read_ee(self.0.cheat_address(address), into)
    }

    fn write_ee(&mut self, address: u32, from: &[u8]) -> Option<()> {
        self.0.write_ee(self.0.cheat_address(address), from)
    }

    fn write_iop(&mut self, address: u32, from: &[u8]) -> Option<()> {
        self.0.write_iop(address, from)
    }
}

fn names_in(setting: &str) -> Vec<&str> {
    setting.split(';').map(str::trim).filter(|name| !name.is_empty()).collect()
}

impl Session {
    /// The groups in the running program's files.
    pub fn patch_groups(&self) -> Vec<Group> {
        self.patches.groups().cloned().collect()
    }

    /// Switches a group for this run, and gives the value of `patches.enabled` that would keep it so.
    pub fn switch_patch_group(&mut self, name: &str, on: bool) -> String {
        let mut names = names_in(&self.layers().settings().patches.enabled);
        names.retain(|each| each.to_lowercase() != name.to_lowercase());
        names.extend(on.then_some(name));
        let setting = names.join("; ");
        // Any text is a value of it.
        self.game.layers.set(SETTING, &setting).ok();
        self.apply_patch_settings();
        setting
    }

    pub(super) fn apply_patch_settings(&mut self) {
        let Ok(machine) = self.engine.machine() else { return };
        let names = names_in(&self.game.layers.settings().patches.enabled);
        self.patches.enable(&names, Some(&mut GuestMemory(machine)));
        self.report_bad_patches();
    }

    /// Reads the running program's files again. Patches that are meant for its start wait for the next.
    pub fn reload_patches(&mut self) {
        let (Ok(machine), Some(identity)) = (self.engine.machine(), &self.game.identity) else {
            return;
        };
        let names: Vec<&str> =
            identity.serial.iter().chain([&self.game.name]).map(String::as_str).collect();
        let target = Target { names: &names, crc: machine.program_crc().unwrap_or(identity.crc) };
        self.patches = PatchSet::default();
        self.patches.add_folder(&self.host.folders.patches(), &target, false);
        self.patches.add_folder(&self.host.folders.cheats(), &target, true);
        self.patches.enable(&names_in(&self.game.layers.settings().patches.enabled), None);
        self.report_bad_patches();
    }

    /// Patches the program that is about to run its first instruction.
    pub(super) fn patch_new_program(&mut self) {
        self.reload_patches();
        self.apply_patches(Moment::Entry);
    }

    pub(super) fn apply_patches(&mut self, moment: Moment) {
        let Ok(machine) = self.engine.machine() else { return };
        self.patches.apply(moment, &mut GuestMemory(machine));
        self.report_bad_patches();
    }

    fn report_bad_patches(&mut self) {
        self.patches
            .take_problems()
            .iter()
            .for_each(|problem| self.notices.warn(problem.to_string()));
    }
}
